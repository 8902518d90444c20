// What a spec's author probably did not mean. A part is reported only if it is dead in every instance of its family,
// and only if no history at all reaches it.
#include "spec/lint.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <utility>

#include "automata/client_rules.h"
#include "automata/compare.h"
#include "automata/coverage.h"
#include "automata/events.h"
#include "spec/describe.h"
#include "spec/handles.h"

namespace smr::spec {
namespace {

/// Findings that stand unless some instance of the same text proves them wrong.
class Suspicions {
  public:
    void judge(bool alive, Finding finding) {
        const auto key = std::pair(finding.position, finding.kind);
        if (alive) {
            cleared_.insert(key);
        } else {
            raised_.emplace(key, std::move(finding));
        }
    }

    [[nodiscard]] std::vector<Finding> standing() const {
        std::vector<Finding> findings;
        for (const auto& [key, finding] : raised_) {
            if (!cleared_.contains(key)) findings.push_back(finding);
        }
        return findings;
    }

  private:
    std::map<std::pair<Position, std::string>, Finding> raised_;
    std::set<std::pair<Position, std::string>> cleared_;
};

/// Whether the instance can forbid a free or an exit.
bool lint_instance(const automata::Spec& spec, const Instance& instance, Suspicions& suspicions) {
    const automata::Nondeterministic& automaton = instance.automaton;
    const automata::Coverage coverage = automata::cover(spec, automaton);
    for (int state = 0; state < std::ssize(automaton.states); ++state) {
        suspicions.judge(coverage.states[state],
                         {"unreached-state", instance.state_positions[state],
                          fmt::format("the state '{}' is never reached", automaton.states[state])});
    }
    bool forbids = false;
    bool promises = false;
    for (int i = 0; i < std::ssize(automaton.transitions); ++i) {
        const automata::Transition& transition = automaton.transitions[i];
        if (!coverage.states[transition.from]) continue;
        suspicions.judge(coverage.transitions[i],
                         {"impossible-event", instance.transition_positions[i],
                          fmt::format("'{}' cannot happen in the state '{}': a thread's calls do not overlap, and an "
                                      "address is retired and freed in turn",
                                      event_text(spec, instance, transition), automaton.states[transition.from])});
        if (!coverage.transitions[i] || transition.to != automata::kFinal) continue;
        forbids = true;
        promises = promises || !automata::is_enter(transition.event);
    }
    for (const Position position : instance.rules_from_final) {
        suspicions.judge(false, {"impossible-event", position, "no event happens in a final state"});
    }
    suspicions.judge(forbids, {"forbids-nothing", instance.position,
                               fmt::format("'{}' never reaches a final state, so it forbids nothing", automaton.name)});
    return promises;
}

void lint_calls(const File& file, const Slots& slots, const automata::Spec& spec, Suspicions& suspicions) {
    std::set<std::string> used{spec.calls[automata::kRetire].name};
    for (const automata::Nesting& nesting : spec.nestings) {
        used.insert({spec.calls[nesting.open].name, spec.calls[nesting.close].name});
    }
    for (const automata::Automaton& automaton : spec.automata) {
        for (int event = automata::enter_event(0); event < automata::event_count(spec); ++event) {
            if (automata::reacts_to(automaton, event)) used.insert(spec.calls[automata::call_of(event)].name);
        }
    }
    for (const Signature& signature : file.signatures) {
        for (const Binding& binding : bindings(file, slots, indices_of(signature.name))) {
            const std::string name = fill(signature.name, binding);
            suspicions.judge(
                used.contains(name) || used.contains(automata::load_of(name)),
                {"idle-call", signature.name.position, fmt::format("the call '{}' makes no difference", name)});
        }
    }
}

bool never_frees(const automata::Spec& spec) {
    automata::Automaton hoarder = automata::motionless(spec, {"keeps"});
    hoarder.threads = 0;
    hoarder.watches_address = false;
    for (std::vector<int>& targets : hoarder.moves[automata::kFreeEvent]) targets[0] = automata::kFinal;
    automata::Spec hoarding = automata::client_rules(spec);
    hoarding.automata.push_back(std::move(hoarder));
    return automata::compare(spec, hoarding).answer == automata::Comparison::Answer::Meets;
}

}  // namespace

std::vector<Finding> lint(const Source& source, int slots) {
    const File file = with_handles(parse(source), some_handles(slots));
    const Slots chosen = first_slots(file, slots);
    const Expansion expansion = expand(file, chosen);
    const automata::Spec spec = finish(file, expansion);

    Suspicions suspicions;
    bool keeps = false;
    for (const Instance& instance : expansion.instances) keeps = lint_instance(spec, instance, suspicions) || keeps;
    lint_calls(file, chosen, spec, suspicions);
    // Without calls of its own a spec has little choice but one of the two extremes.
    const bool has_calls = spec.calls.size() > 1;
    suspicions.judge(keeps, {"always-frees", {1, 1}, "a retired address may always be freed at once", has_calls});
    suspicions.judge(!never_frees(spec), {"never-frees", {1, 1}, "a retired address is never freed", has_calls});
    return suspicions.standing();
}

}  // namespace smr::spec
