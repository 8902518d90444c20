#include "verifier/prove/predicates/scope.h"

#include <algorithm>

#include "verifier/prove/ghost/history.h"
#include "verifier/prove/predicates/components.h"
#include "verifier/prove/predicates/scope_builder.h"
#include "verifier/semantics/flow.h"

namespace smr::prover {
namespace {

/// Whether some step waits for what the other threads do, so that hardly any proof can be silent about them.
bool waits_for_others(const System& system) {
    const auto waits = [&](const Transition& step) {
        return step.mover == Mover::Thread &&
               std::any_of(step.universals.begin(), step.universals.end(),
                           [&](Term each) { return system.terms.mentions(each, system.signature.u); });
    };
    return (system.ghost.history != nullptr && system.ghost.history->counts_readers()) ||
           std::any_of(system.transitions.begin(), system.transitions.end(), waits);
}

bool hints_at_a_second_thread(const Model& model) {
    bool found = false;
    const auto look = [&](const ir::Lemma& hint) {
        flow::for_each_part(hint.condition, [&](const ir::Expr& part) { found = found || part.op == ir::Op::Other; });
        for (const std::string& quote : hint.quotes) {
            for (const char* mention : {" u ", " u.", " u'", "(u,", " u)", " other thread "}) {
                found = found || (" " + quote + " ").find(mention) != std::string::npos;
            }
        }
    };
    for (const ir::Lemma& hint : model.program.lemmas) look(hint);
    for (const ir::Instruction& instruction : model.code) {
        if (const auto* hint = std::get_if<ir::Lemma>(&instruction.action)) look(*hint);
    }
    return found;
}

std::vector<int> find_topics(const System& system, const Survey& survey) {
    std::vector<int> topics(system.terms.functions().size(), -1);
    const auto is_shared_out = [&](const Site& site) {
        const std::vector<int>& counters = system.ghost.plan.counters;
        return std::any_of(counters.begin(), counters.end(), [&](int counter) {
            return survey.numbers.are_alike(system.signature.sites[counter].value, site.value);
        });
    };
    for (const Site& site : system.signature.sites) {
        if (system.model.subject == Subject::Structure && site.type.kind == ir::Kind::Int &&
            survey.numbers.of(site.value).is_counted && !is_shared_out(site)) {
            topics[site.value] = survey.numbers.leader(site.value);
        }
    }
    return topics;
}

/// Without a sentinel, a proof of memory safety seldom needs to know that a structure is sorted.
void defer_sortedness(const System& system, const Survey& survey, Scope& scope) {
    const Terms& terms = system.terms;
    const auto is_any_key = [&](Term side) {
        const smt::Node& node = terms[side];
        return node.op == smt::Op::Apply && survey.site_of[node.value] >= 0 && !node.args.empty() &&
               survey.is_key(system.signature.sites[survey.site_of[node.value]]) &&
               (terms.mentions(side, system.signature.n) || terms.mentions(side, system.signature.m));
    };
    for (Atom& atom : scope.atoms) {
        const smt::Node& node = terms[atom.term];
        const bool is_sign = node.op == smt::Op::Less && terms.is_constant(node.args[0]);
        if ((node.op == smt::Op::Less && !is_sign) || node.op == smt::Op::Equal)
            atom.is_last_resort |= !survey.has_sentinel_keys && std::ranges::any_of(node.args, is_any_key);
    }
}

void fill(ScopeBuilder& builder) {
    const Model& model = builder.system.model;
    add_pointer_predicates(builder);
    add_garbage_predicates(builder);
    add_automaton_predicates(builder);
    builder.system.ghost.each(&GhostState::add_predicates, builder);
    add_number_predicates(builder);
    add_thread_predicates(builder);
    if (builder.is_everywhere()) {
        for (const ir::Lemma& hint : model.program.lemmas) add_hint(builder, hint);
        return;
    }
    const ir::Action& action = model.code[builder.signature.locations[builder.scope.location]].action;
    if (const auto* hint = std::get_if<ir::Lemma>(&action)) add_hint(builder, *hint);
}

}  // namespace

std::string name_of_location(const System& system, int location) {
    const std::vector<int>& locations = system.signature.locations;
    const auto line_of = [&](int pc) { return system.model.code[pc].position.line; };
    const int pc = locations[location];
    if (pc == system.model.start) return "start";
    if (pc == system.model.idle) return "idle";
    const auto shares_line = [&](int other) { return line_of(other) == line_of(pc); };
    std::string name = std::to_string(line_of(pc));
    if (std::count_if(locations.begin(), locations.end(), shares_line) == 1) return name;
    const auto earlier = std::count_if(locations.begin(), locations.begin() + location, shares_line);
    return name + std::string(1 + earlier / 26, static_cast<char>('a' + earlier % 26));
}

Vocabulary choose_vocabulary(System& system, Detail detail) {
    const Model& model = system.model;
    if (hints_at_a_second_thread(model)) detail.threads = detail.authors = true;
    Lexicon lexicon{system, Survey(system), detail, detail.threads || waits_for_others(system)};
    for (const automata::Automaton& automaton : model.spec.automata) {
        lexicon.guarantees.push_back(automaton.watches_address ? automata::guarantees(model.spec, automaton)
                                                               : std::vector<automata::Guarantee>());
    }
    lexicon.relates_threads |= model.subject == Subject::Structure && !lexicon.survey.numbers.seats.empty();
    for (const AutomatonSurvey& automaton : lexicon.survey.automata)
        lexicon.relates_threads |= automaton.relates_threads;
    const int locations = static_cast<int>(system.signature.locations.size());
    std::vector<ScopeBuilder> builders;
    for (int location = 0; location <= locations; ++location) {
        fill(builders.emplace_back(lexicon, location < locations ? location : -1));
    }
    Vocabulary vocabulary{detail,
                          lexicon.relates_threads,
                          {},
                          locations,
                          system.ghost.laws(),
                          find_topics(system, lexicon.survey),
                          lexicon.survey.component_of_operation};
    for (const AutomatonSurvey& automaton : lexicon.survey.automata)
        vocabulary.has_loads |= automaton.loading.has_value();
    for (ScopeBuilder& builder : builders) {
        // A hint's predicates are likely to be needed on the way to it, too.
        for (const Atom& atom : lexicon.hinted) {
            if (builder.can_say(atom.term, true)) builder.add(atom.term, atom.holds, atom.fails, atom.cost);
        }
        vocabulary.scopes.push_back(std::move(builder.scope));
    }
    if (detail.rich && system.ghost.ownership != nullptr) {
        ScopeBuilder pairs(lexicon, -1);
        add_pair_predicates(pairs);
        vocabulary.scopes.push_back(std::move(pairs.scope));
    }
    for (Scope& scope : vocabulary.scopes) defer_sortedness(system, lexicon.survey, scope);
    assign_components(system, lexicon.survey.component_of, vocabulary);
    return vocabulary;
}

}  // namespace smr::prover
