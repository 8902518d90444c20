#include "verifier/prove/ghost/ghost.h"

#include <algorithm>

#include "verifier/prove/ghost/authors.h"
#include "verifier/prove/ghost/clocks.h"
#include "verifier/prove/ghost/counted_links.h"
#include "verifier/prove/ghost/counted_pointers.h"
#include "verifier/prove/ghost/handovers.h"
#include "verifier/prove/ghost/history.h"
#include "verifier/prove/ghost/inheritances.h"
#include "verifier/prove/ghost/referrers.h"

namespace smr::prover {

template <class Module, class... Others>
const Module* Ghost::add(const Others&... others) {
    auto module = std::make_unique<Module>(context_, others...);
    const Module* const added = module.get();
    modules_.push_back(std::move(module));
    return added;
}

Ghost::Ghost(const Model& model, Terms& terms, const Signature& signature, GhostPlan chosen)
    : plan(std::move(chosen)), context_{model, terms, signature, plan} {
    if (plan.forests.empty()) return;
    // A module sees the updates of those before it.
    kinds = add<Kinds>();
    ownership = add<Ownership>(*kinds);
    authors = add<Authors>();
    counters = add<Counters>(*ownership, *kinds);
    history = add<History>(*ownership, *counters);
    add<Clocks>();
    add<Referrers>();
    handovers = add<Handovers>(*ownership);
    add<Inheritances>(*ownership);
    add<CountedPointers>(*ownership, *counters);
    add<CountedLinks>(*ownership, *counters, *kinds, *authors);
}

void Ghost::settle(Store& store, Term thread) const {
    if (ownership == nullptr) return;
    each(&GhostState::on_step, store, thread);
    if (const std::optional<Relinking> change = ownership->relinking(store, thread)) {
        each(&GhostState::on_relink, store, *change, thread);
    }
}

std::vector<Term> Ghost::axioms() const {
    std::vector<Term> axioms;
    each(&GhostState::add_axioms, axioms);
    return axioms;
}

std::vector<Law> Ghost::laws() const {
    std::vector<Law> laws{null_is_inert()};
    each(&GhostState::add_laws, laws);
    return laws;
}

Law Ghost::null_is_inert() const {
    Terms& terms = context_.terms;
    const Signature& signature = context_.signature;
    Arguments facts;
    for (int function = 0; function < static_cast<int>(terms.functions().size()); ++function) {
        const smt::Function f = terms.functions()[function];
        const bool is_ghost = function >= signature.first_ghost;
        const bool is_history =
            is_ghost && f.domain == std::vector{Sort::Thread, Sort::Address} && f.range == Sort::Bool;
        const bool is_automaton = std::count(signature.automata.begin(), signature.automata.end(), function) > 0;
        if (is_automaton || (ownership != nullptr && ownership->is_rank(function))) continue;
        if (f.domain != std::vector{Sort::Address} && !is_history) continue;
        const Formula value(terms, terms.apply(function, is_history ? Arguments{signature.self, terms.null()}
                                                                    : Arguments{terms.null()}));
        facts.push_back(f.range == Sort::State ? value.in(smt::only(0, f.states)) : !value.is_set());
    }
    return {terms.all(facts), "null is never allocated, linked or written to"};
}

}  // namespace smr::prover
