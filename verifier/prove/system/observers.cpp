#include "verifier/prove/system/observers.h"

#include <algorithm>

namespace smr::prover {
namespace {

/// For each bit of a match, when it is set.
std::vector<Term> match_bits(const automata::Automaton& automaton, const Signature& signature, Terms& terms,
                             const SymbolicEvent& event, const std::array<Term, 3>& valuation) {
    std::vector<Term> bits;
    for (int variable = 0; variable < 2; ++variable) {
        const bool watched = variable < automaton.threads && event.thread != signature.nobody;
        bits.push_back(watched ? terms.equal(valuation.at(variable), event.thread) : kFalse);
    }
    for (const Term address : event.addresses) {
        const Term named = terms.all({terms.equal(valuation[2], address), terms.no(terms.is_null(address))});
        bits.push_back(automaton.watches_address ? named : kFalse);
    }
    return bits;
}

template <class Outcome>
Term by_match(Terms& terms, const std::vector<Term>& bits, const Outcome& outcome, unsigned bit = 0,
              unsigned match = 0) {
    if (bit == bits.size()) return outcome(match);
    const Term unset = by_match(terms, bits, outcome, bit + 1, match);
    if (bits[bit] == kFalse) return unset;
    return terms.ite(bits[bit], by_match(terms, bits, outcome, bit + 1, match | (1U << bit)), unset);
}

/// Whether the event can make a copy final while none of these bits of the match is set.
bool objects_without(const automata::Automaton& automaton, int event, unsigned bits) {
    for (unsigned match = 0; match < automaton.moves[event].size(); ++match) {
        const std::vector<int>& row = automaton.moves[event][match];
        if ((match & bits) == 0 && std::find(row.begin(), row.end(), automata::kFinal) != row.end()) return true;
    }
    return false;
}

}  // namespace

void observe_event(const Model& model, const Signature& signature, Terms& terms, Store& store,
                   const SymbolicEvent& event) {
    const std::array any{signature.any_thread[0], signature.any_thread[1], signature.any_address[0]};
    for (std::size_t index = 0; index < model.spec.automata.size(); ++index) {
        const automata::Automaton& automaton = model.spec.automata[index];
        const int function = signature.automata[index];
        const Arguments everywhere = store.parameters(function);
        const Term state = store.read(function, everywhere);
        const auto moved = [&](unsigned match) {
            std::vector<int> table = automaton.moves[event.event][match];
            for (int from = 0; from < static_cast<int>(table.size()); ++from) {
                if (table[from] == automata::kFinal) table[from] = from;
            }
            return terms.lookup(state, table);
        };
        store.write(function, everywhere, by_match(terms, match_bits(automaton, signature, terms, event, any), moved));
    }
}

std::vector<Term> objections(const Model& model, const Signature& signature, Terms& terms, const Store& store,
                             const SymbolicEvent& event) {
    std::vector<Term> found;
    for (std::size_t index = 0; index < model.spec.automata.size(); ++index) {
        const automata::Automaton& automaton = model.spec.automata[index];
        // Where only a copy that watches the mover, or an argument, can object, that copy is named outright.
        const auto only_mover = [&](unsigned bit) {
            return event.thread == signature.self && !objects_without(automaton, event.event, bit);
        };
        const Term first = only_mover(automata::kByFirstThread) ? signature.self : signature.u;
        const Term spare = first == signature.u ? signature.w : signature.u;
        const Term second = only_mover(automata::kBySecondThread) ? signature.self : spare;
        Arguments addresses = event.addresses;
        if (objects_without(automaton, event.event, ~(automata::names_address(0) - 1))) addresses = {signature.n};

        for (const Term address : addresses) {
            const Term state =
                store.read(signature.automata[index], Signature::valuation(automaton, first, second, address));
            const auto is_final = [&](unsigned match) {
                smt::StateSet states;
                for (const int next : automaton.moves[event.event][match]) states.push_back(next == automata::kFinal);
                return terms.member(state, states);
            };
            const Term objects =
                by_match(terms, match_bits(automaton, signature, terms, event, {first, second, address}), is_final);
            if (objects != kFalse) found.push_back(objects);
        }
    }
    return found;
}

}  // namespace smr::prover
