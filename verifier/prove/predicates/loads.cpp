#include "verifier/prove/predicates/loads.h"

#include <algorithm>

#include "verifier/prove/system/sections.h"

namespace smr::prover {
namespace {

/// The condition under which a thread at a location comes to the exit with no other event. It errs toward true.
class WayOut {
  public:
    WayOut(System& system, int exit) : system_(system), exit_(exit) {}

    Term from(int location) {
        if (const auto [known, fresh] = conditions_.try_emplace(location, kTrue); !fresh) return known->second;
        Arguments ways;
        for (const Transition& step : system_.transitions) {
            if (step.mover == Mover::Thread && !step.fault && step.source == location) ways.push_back(by(step));
        }
        return conditions_[location] = system_.terms.any(ways);
    }

  private:
    Term by(const Transition& step) {
        if (!step.events.empty()) return step.events.front() == exit_ ? kTrue : kFalse;
        const Term onward = from(step.target);
        if (!step.choices.empty()) return onward == kFalse ? kFalse : kTrue;
        smt::Substitution memory;
        return system_.terms.all({step.guard, step.store.before_step(onward, memory)});
    }

    System& system_;
    int exit_;
    std::map<int, Term> conditions_;
};

}  // namespace

std::optional<int> load_followed_by(const Model& model, const automata::Automaton& automaton, bool if_named) {
    const std::vector<bool> occurs = events_of(model);
    for (int call = 0; call < std::ssize(model.spec.calls); ++call) {
        const int event = automata::enter_event(call);
        if (model.spec.calls[call].kind != automata::Call::Kind::Load || !occurs[event]) continue;
        const unsigned names = if_named ? automata::names_address(model.spec.calls[call].arguments - 1) : 0;
        if (automaton.moves[event][automata::kByFirstThread | names] != automaton.moves[event][names]) return event;
    }
    return std::nullopt;
}

std::optional<LoadingCall> find_loading_call(System& system, int automaton, const std::vector<int>& pending_exit) {
    const Model& model = system.model;
    const automata::Automaton& rules = model.spec.automata[automaton];
    if (model.subject != Subject::Implementation || rules.threads != 1 || !rules.watches_address) return std::nullopt;
    const std::optional<int> load = load_followed_by(model, rules, true);
    const std::vector<bool> forbidden = forbidden_events(model, automaton);
    const auto exit = std::ranges::find_if(pending_exit, [&](int event) { return event >= 0 && forbidden[event]; });
    if (exit == pending_exit.end()) return std::nullopt;
    WayOut way_out(system, *exit);
    Arguments ways;
    for (int location = 0; location < std::ssize(pending_exit); ++location) {
        if (pending_exit[location] == *exit)
            ways.push_back(system.is_at(system.signature.self, location) && way_out.from(location));
    }
    return LoadingCall{load, *exit, system.terms.any(ways)};
}

}  // namespace smr::prover
