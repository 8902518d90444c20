#include "verifier/prove/ghost/inheritances.h"

#include <fmt/format.h>

#include "automata/events.h"
#include "verifier/prove/predicates/scope_builder.h"

namespace smr::prover {

Inheritances::Inheritances(const GhostContext& context, const Ownership& ownership)
    : GhostState(context), ownership_(ownership) {
    for (const int automaton : model.subject == Subject::Implementation ? plan.handovers : std::vector<int>()) {
        if (const std::optional<automata::Handover> found = automata::handover_of(model.spec.automata[automaton]))
            estates_.push_back({*found, automaton, terms.declare({"ghost.inherited", {Sort::Thread, Sort::Address}})});
    }
}

Formula Inheritances::state(const Store& store, const Estate& estate, Term giver, Term taker, Term x) const {
    return store(signature.automata[estate.automaton],
                 estate.giver == automata::kByFirstThread ? Arguments{giver, taker, x} : Arguments{taker, giver, x});
}

/// Whether the taker alone keeps x in this copy.
Formula Inheritances::is_left_to(const Store& store, const Estate& estate, Term giver, Term taker, Term x) const {
    const Formula copy = state(store, estate, giver, taker, x);
    return copy.in(estate.taken.retired) && !copy.in(estate.lent.retired);
}

void Inheritances::on_free(Store& store, Term address) const {
    for (const Estate& estate : estates_) store.clear(estate.inherited, {signature.any_thread[0], address});
}

void Inheritances::on_event(Store& store, const SymbolicEvent& event) const {
    if (event.thread != signature.self || event.event == automata::kFreeEvent) return;
    const Term t = signature.any_thread[0];
    const Term a = signature.any_address[0];
    for (const Estate& estate : estates_) {
        const automata::Automaton& automaton = model.spec.automata[estate.automaton];
        if (automata::gives_up(automaton, estate.taken, event.event, estate.taker)) {
            Formula is_named = store.of(kFalse);
            for (const Term address : event.addresses) is_named = is_named || store.of(address).equals(a);
            store.write(estate.inherited, {event.thread, a}, kFalse, !is_named);
        }
        if (!automata::gives_up(automaton, estate.lent, event.event, estate.giver)) continue;
        const Formula was_lent = state(Store(terms, signature), estate, event.thread, t, a).in(estate.lent.retired);
        store.write(estate.inherited, {t, a}, kTrue, was_lent && is_left_to(store, estate, event.thread, t, a));
    }
}

void Inheritances::add_rules(ScopeBuilder& b, const Estate& estate) const {
    const automata::Automaton& automaton = model.spec.automata[estate.automaton];
    const Term self = signature.self;
    const Term n = signature.n;
    b.add_rule(is_left_to(b.now, estate, signature.u, self, n).implies(b.now(estate.inherited, {self, n})),
               fmt::format("what u has left to this thread in {} is inherited", automaton.name));
    const auto agree_on = [&](const automata::States& states) {
        return state(b.now, estate, self, signature.u, n)
            .in(states)
            .equals(state(b.now, estate, self, self, n).in(states));
    };
    Formula agree = agree_on(estate.lent.retired) && agree_on(estate.lent.unretired);
    for (int call = 0; call < std::ssize(model.spec.calls); ++call)
        agree = agree && agree_on(automata::before_event(automaton, estate.lent.unretired, automata::exit_event(call),
                                                         estate.giver));
    b.add_rule(agree, fmt::format("in {} this thread lends to u what it lends to itself", automaton.name));
}

/// What the thread's present call may come to take over, and that its earlier calls have ended for all givers.
void Inheritances::add_requests(ScopeBuilder& b, const Estate& estate) const {
    const automata::Automaton& automaton = model.spec.automata[estate.automaton];
    const AutomatonSurvey& survey = b.survey.automata[estate.automaton];
    const int location = b.scope.location;
    const Formula copy = state(b.now, estate, signature.u, signature.self, signature.n);
    b.add_rule(state(b.now, estate, signature.self, signature.self, signature.n).in(survey.possible[location]) &&
                   (b.now.of(signature.u).equals(signature.self) || copy.in(survey.possible_as_taker[location])),
               automaton.name + " is in a state that the calls so far allow");
    const int exit = b.survey.pending_exit[location];
    if (exit < 0) return;
    const automata::States soon = automata::before_event(automaton, estate.taken.retired, exit, estate.taker);
    automata::States asked;
    for (std::size_t from = 0; from < soon.size(); ++from) {
        const automata::States later =
            automata::under_interference(automaton, smt::only(from, soon.size()), estate.taker);
        asked.push_back(
            !std::ranges::equal(later, soon, [](bool is_there, bool is_taken) { return !(is_there && is_taken); }));
    }
    b.add_is(b.any_node(), copy.in(asked), "asked of u in " + automaton.name);
}

void Inheritances::add_predicates(ScopeBuilder& b) const {
    const Named& n = b.any_node();
    for (const Estate& estate : estates_) {
        const std::string& name = model.spec.automata[estate.automaton].name;
        b.add_is(n, state(b.now, estate, signature.u, signature.self, n.term).in(estate.taken.retired),
                 "taken over from u in " + name);
        b.add_is(n, b.now(estate.inherited, {signature.self, n.term}), "inherited in " + name);
        if (b.is_everywhere()) {
            add_rules(b, estate);
            continue;
        }
        add_requests(b, estate);
        const Formula is_mine =
            ownership_.main().owned_by(b.now, n.term, signature.self) && b.now(signature.retired, {n.term});
        b.add_is(n, is_mine && b.now(estate.inherited, {signature.u, n.term}),
                 "this thread's to free but inherited by u in " + name, 1);
        for (const Named& x : b.bases) {
            if (!b.is_bound(x) && x.type.pointee == b.survey.client_struct)
                b.add_is(x, b.now(estate.inherited, {signature.u, x.term}), "inherited by u in " + name, 1);
        }
    }
}

}  // namespace smr::prover
