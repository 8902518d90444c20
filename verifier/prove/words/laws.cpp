// The laws of ghost state: that null is inert, and that ancestry is the transitive closure of a forest's edges.
#include "verifier/prove/words/scope_builder.h"

namespace smr::prover {
namespace {

Law null_is_inert(System& system) {
    Terms& terms = system.terms;
    const Signature& signature = system.signature;
    Arguments facts;
    for (int function = 0; function < static_cast<int>(terms.functions().size()); ++function) {
        const smt::Function f = terms.functions()[function];
        const bool is_automaton = std::count(signature.automata.begin(), signature.automata.end(), function) > 0;
        const bool is_had = function == system.ghost.had || function == system.ghost.passed;
        const auto ranks = [&](const Forest& forest) { return forest.rank == function; };
        if (std::any_of(system.ghost.forests.begin(), system.ghost.forests.end(), ranks)) continue;
        if (is_automaton || (f.domain != std::vector{Sort::Address} && !is_had)) continue;
        const Term value =
            terms.apply(function, is_had ? Arguments{signature.self, terms.null()} : Arguments{terms.null()});
        smt::StateSet first(f.states);
        if (f.range == Sort::State) first[0] = true;
        facts.push_back(f.range == Sort::State ? terms.member(value, first)
                                               : terms.equal(value, zero_of(terms, f.range)));
    }
    return {terms.all(facts), "null is never allocated, linked or written to"};
}

void add_ancestry_laws(System& system, const Forest& forest, std::vector<Law>& laws) {
    Terms& t = system.terms;
    const Store& now = system.now;
    const Term n = system.signature.n;
    const Term m = system.signature.m;
    const Term k = system.signature.k;
    const auto above = [&](Term a, Term b) { return now.read(forest.above, {a, b}); };
    const auto reaches = [&](Term a, Term b) { return forest.reaches(now, a, b); };
    const Term parent = now.read(forest.parent, {n});

    laws.push_back({t.no(t.any({above(n, n), above(n, t.null()), above(t.null(), n)})), "no node is above itself"});
    laws.push_back({t.implies(t.all({above(n, m), above(m, k)}), above(n, k)), "being above is transitive"});
    laws.push_back({t.implies(t.all({above(n, k), above(m, k)}), t.any({reaches(n, m), above(m, n)})),
                    "the nodes above a node form a chain"});
    laws.push_back(
        {t.implies(above(n, m), t.all({now.read(system.signature.used, {n}), now.read(system.signature.used, {m})})),
         "only allocated nodes are above others"});
    laws.push_back({t.implies(above(n, m), forest.together(now, n, m)), "a node is where the nodes above it are"});
    laws.push_back({t.any({t.is_null(parent), above(parent, n)}), "a node's owner is above it"});
    laws.push_back({t.implies(above(m, n), t.all({t.no(t.is_null(parent)), reaches(m, parent)})),
                    "what is above a node reaches its owner"});
    Arguments ways;
    for (const int link : forest.links()) {
        const Term child = now.read(system.signature.sites[link].value, {n});
        ways.push_back(t.all({forest.owns(now, link, {n}), reaches(child, m)}));
    }
    laws.push_back(
        {t.implies(above(n, m), t.any(ways)), "what is below a node is reached through a link that it owns"});
}

}  // namespace

std::vector<Law> ghost_laws(System& system) {
    std::vector<Law> laws{null_is_inert(system)};
    for (const Forest& forest : system.ghost.forests) {
        if (forest.has_ancestry()) add_ancestry_laws(system, forest, laws);
    }
    return laws;
}

}  // namespace smr::prover
