// What became of the faulty address, and what the automata made of that. Only the tables of an automaton are read, so
// a user's own spec is explained as well as a built-in one.
#include "report/diagnosis.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace smr::report {
namespace {

constexpr std::size_t kMostStatesNamed = 3;

/// The states in which an automaton forbids the free of its address.
std::vector<std::string> keeping_states(const automata::Automaton& automaton) {
    std::vector<std::string> states;
    for (int state = 0; state < static_cast<int>(automaton.states.size()); ++state) {
        if (automaton.next(state, automata::kFreeEvent, automata::names_address(0)) == automata::kFinal) {
            states.push_back(automaton.states[state]);
        }
    }
    return states;
}

bool could_keep_for(const Model& model, const trace::Copy& copy, const Violation& violation) {
    const bool own = copy.thread < 0 || copy.thread == violation.thread || copy.second_thread == violation.thread;
    return own && !keeping_states(model.spec.automata[copy.automaton]).empty();
}

bool is_earlier(trace::Moment a, trace::Moment b) { return std::tie(a.step, a.effect) < std::tie(b.step, b.effect); }

class Diagnosis {
  public:
    Diagnosis(const Model& model, const Violation& violation)
        : model_(model), violation_(violation), trace_(violation.trace), names_(model, trace_) {}

    /// From the allocation that the faulty thread's pointer stems from, since the address may have been reused since.
    [[nodiscard]] Section biography() const {
        Section section{"address", "What happened to " + names_.address(violation_.address)};
        const std::optional<trace::Moment> obtained = last_read_of_pointer();
        const std::optional<trace::Moment>& unlinked = violation_.biography.unlinked;
        for (const trace::Moment moment : moments()) {
            const auto is_now = [&](const std::optional<trace::Moment>& other) {
                return other && other->step == moment.step && other->effect == moment.effect;
            };
            const trace::Effect& effect = effect_at(moment);
            const auto* allocate = std::get_if<trace::Allocate>(&effect.what);
            const auto* release = std::get_if<trace::Release>(&effect.what);
            const bool born = allocate != nullptr && allocate->address == violation_.address;
            if (born && (!obtained || is_earlier(moment, *obtained))) section.entries.clear();
            if (is_now(obtained)) {
                section.entries.push_back(entry(moment, ", its last read of a pointer to it"));
            } else if (is_now(unlinked)) {
                section.entries.push_back(entry(moment, ", which unlinks it"));
            } else if (born || retires(effect, violation_.address) ||
                       (release != nullptr && release->address == violation_.address)) {
                section.entries.push_back(entry(moment));
            }
        }
        return section;
    }

    [[nodiscard]] Section permission(trace::Moment freed) const {
        Section section{"automaton", fmt::format("Why {} could be freed", names_.address(violation_.address))};
        if (trace_.steps[freed.step].thread != Move::kScheme) {
            section.entries.push_back({"The code frees it directly, so no automaton held it back."});
            return section;
        }
        for (const trace::Standing& standing : violation_.biography.at_free) {
            if (could_keep_for(model_, standing.copy, violation_)) section.entries.push_back({why_not_kept(standing)});
        }
        if (section.entries.empty()) {
            section.entries.push_back({fmt::format("No automaton of the spec '{}' keeps a retired address for {}.",
                                                   model_.spec.name, actor_name(violation_.thread))});
        }
        return section;
    }

    [[nodiscard]] Section objections() const {
        Section section{"automaton", "Why the spec forbids this"};
        for (const trace::Standing& standing : violation_.objections) {
            section.entries.push_back(
                {fmt::format("{} is in state '{}', which does not allow it. {}", names_.copy(standing.copy),
                             names_.state(standing.copy, standing.state), origin_of(standing))});
        }
        return section;
    }

    /// All that the spec sees of the run.
    [[nodiscard]] Section call_history() const {
        Section section{"history", "The calls and frees, with the automaton's state after each"};
        for (const trace::Moment moment : moments()) {
            const auto& what = effect_at(moment).what;
            if (!std::holds_alternative<trace::Call>(what) && !std::holds_alternative<trace::Release>(what)) continue;
            const bool last = moment.step + 1 == static_cast<int>(trace_.steps.size());
            std::string states;
            for (const trace::Standing& standing : violation_.objections) {
                const int state = state_in(trace_.steps[moment.step].after, standing.copy);
                if (state < 0) continue;
                states += fmt::format("  [{}: {}]", names_.copy(standing.copy),
                                      last ? "forbidden" : names_.state(standing.copy, state));
            }
            section.entries.push_back({names_.event(moment) + states, {}, moment.step});
        }
        return section;
    }

  private:
    [[nodiscard]] std::vector<trace::Moment> moments() const {
        std::vector<trace::Moment> all;
        for (int step = 0; step < static_cast<int>(trace_.steps.size()); ++step) {
            for (int effect = 0; effect < static_cast<int>(trace_.steps[step].effects.size()); ++effect) {
                all.push_back({step, effect});
            }
        }
        return all;
    }

    [[nodiscard]] const trace::Effect& effect_at(trace::Moment moment) const {
        return trace_.steps[moment.step].effects[moment.effect];
    }

    [[nodiscard]] Entry entry(trace::Moment moment, const char* remark = "") const {
        return {names_.event(moment) + remark, effect_at(moment).position, moment.step};
    }

    [[nodiscard]] std::optional<trace::Moment> last_read_of_pointer() const {
        std::optional<trace::Moment> last;
        for (const trace::Moment moment : moments()) {
            const trace::Step& step = trace_.steps[moment.step];
            const auto* read = std::get_if<trace::Read>(&effect_at(moment).what);
            if (read != nullptr && step.thread == violation_.thread &&
                step.invocation == trace_.steps.back().invocation && read->value.kind == ir::Kind::Pointer &&
                read->value.address() == violation_.address) {
                last = moment;
            }
        }
        return last;
    }

    [[nodiscard]] std::string origin_of(const trace::Standing& standing) const {
        if (!standing.since) return "It had been there from the start.";
        return fmt::format("It came there from '{}' in step {}, where {}.",
                           names_.state(standing.copy, standing.previous_state), standing.since->step,
                           names_.event(*standing.since));
    }

    [[nodiscard]] std::string why_not_kept(const trace::Standing& standing) const {
        const std::vector<std::string> keeping = keeping_states(model_.spec.automata[standing.copy.automaton]);
        const std::string contrast = keeping.size() > kMostStatesNamed
                                         ? "which does not keep the address"
                                         : fmt::format("and only '{}' keeps the address", fmt::join(keeping, "' or '"));
        std::string text = fmt::format("At the free, {} was in state '{}', {}. {}", names_.copy(standing.copy),
                                       names_.state(standing.copy, standing.state), contrast, origin_of(standing));
        const std::optional<trace::Moment>& retired = violation_.biography.retired;
        if (retired && standing.since && is_earlier(*retired, *standing.since)) {
            const int state = state_in(trace_.steps[retired->step].after, standing.copy);
            if (state >= 0 && state != standing.previous_state) {
                text += fmt::format(" Just after the retire it was in '{}'.", names_.state(standing.copy, state));
            }
        }
        const int at_fault = state_in(trace_.steps.back().after, standing.copy);
        if (at_fault >= 0 && at_fault != standing.state) {
            text += fmt::format(" It reached '{}' only after the free.", names_.state(standing.copy, at_fault));
        }
        return text;
    }

    const Model& model_;
    const Violation& violation_;
    const Trace& trace_;
    Names names_;
};

}  // namespace

std::vector<trace::Copy> copies_at_stake(const Model& model, const Violation& violation) {
    std::vector<trace::Copy> copies;
    copies.reserve(violation.objections.size());
    for (const trace::Standing& standing : violation.objections) copies.push_back(standing.copy);
    if (!copies.empty() || model.subject != Subject::Structure) return copies;
    for (const trace::Standing& standing : violation.biography.at_free) {
        if (could_keep_for(model, standing.copy, violation)) copies.push_back(standing.copy);
    }
    return copies;
}

std::vector<Section> diagnose(const Model& model, const Violation& violation) {
    const Diagnosis diagnosis(model, violation);
    std::vector<Section> sections;
    if (model.subject == Subject::Implementation || violation.fault == ir::Fault::Protocol) {
        sections.push_back(diagnosis.call_history());
    }
    if (violation.address != 0) sections.push_back(diagnosis.biography());
    if (!violation.objections.empty()) {
        sections.push_back(diagnosis.objections());
    } else if (violation.biography.freed && !violation.unordered && model.subject == Subject::Structure) {
        sections.push_back(diagnosis.permission(*violation.biography.freed));
    }
    return sections;
}

Section operation_history(const Model& model, const Trace& trace) {
    const Names names(model, trace);
    Section section{"history", "The operations"};
    for (const trace::Invocation& invocation : trace.invocations) {
        const std::string result = invocation.result ? " " + names.value(*invocation.result) : "";
        const std::string end = invocation.last_step
                                    ? fmt::format("returns{} in step {}", result, *invocation.last_step)
                                    : "does not return";
        section.entries.push_back(
            {fmt::format("{} calls {}, which {}", actor_name(invocation.thread), names.invocation(invocation), end),
             {},
             invocation.first_step});
    }
    return section;
}

}  // namespace smr::report
