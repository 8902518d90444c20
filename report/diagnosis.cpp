// What became of the faulty address, and what the automata made of that. Only the tables of an automaton are read, so
// a user's own spec is explained as well as a built-in one.
#include "report/diagnosis.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "report/cause.h"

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
    Diagnosis(const Model& model, const Violation& violation, const std::string& implementation)
        : model_(model),
          implementation_(implementation),
          violation_(violation),
          trace_(violation.trace),
          names_(model, trace_) {}

    /// From the allocation that the faulty thread's pointer stems from, since the address may have been reused since.
    [[nodiscard]] Section biography() const {
        Section section{"address", "What happened to " + names_.address(violation_.address)};
        const std::optional<trace::Moment> obtained = last_read_of_pointer(violation_);
        const std::optional<trace::Moment> unlinked = unlinking();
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
            } else if (const char* remark = stale_store(moment)) {
                section.entries.push_back(entry(moment, remark));
            } else if (born || retires(effect, violation_.address) ||
                       (release != nullptr && release->address == violation_.address)) {
                section.entries.push_back(entry(moment));
            }
        }
        return section;
    }

    [[nodiscard]] Section permission(trace::Moment freed) const {
        Section section{"automaton", fmt::format("Why {} could be freed", names_.address(violation_.address))};
        const trace::Step& step = trace_.steps[freed.step];
        const bool by_callback =
            step.invocation >= 0 &&
            model_.program.operations[trace_.invocations[step.invocation].operation].purpose == ir::Purpose::Callback;
        if (by_callback && violation_.biography.at_free.empty()) {
            section.entries.push_back({"A callback frees it, and no automaton held that back for this address."});
            return section;
        }
        if (step.thread != Move::kScheme && !by_callback) {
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

    [[nodiscard]] bool names_address(trace::Datum datum) const {
        return datum.kind == ir::Kind::Pointer && datum.address() == violation_.address;
    }

    /// A write that the structure makes, at the moment at which it makes it.
    [[nodiscard]] const trace::Write* write_at(trace::Moment moment) const {
        const trace::Effect& effect = effect_at(moment);
        const auto* write = std::get_if<trace::Write>(&effect.what);
        const bool own = model_.subject != Subject::Composition ||
                         model_.program.sources[effect.position.file].path != implementation_;
        return write != nullptr && own && write->route != trace::Route::FromBuffer ? write : nullptr;
    }

    /// An implementation's own pointers keep an address in reach, and so may a stale one. Then it is the structure's
    /// last write over a pointer to it before it is given up.
    [[nodiscard]] std::optional<trace::Moment> unlinking() const {
        const trace::Biography& life = violation_.biography;
        const std::optional<trace::Moment> end = life.retired ? life.retired : life.freed;
        if (life.unlinked && write_at(*life.unlinked) != nullptr && (!end || is_earlier(*life.unlinked, *end)))
            return life.unlinked;
        std::optional<trace::Moment> last;
        for (const trace::Moment moment : moments()) {
            const trace::Write* write = write_at(moment);
            if (!end || !is_earlier(moment, *end) || (life.allocated && is_earlier(moment, *life.allocated))) continue;
            if (write != nullptr && names_address(write->before) && !names_address(write->value)) last = moment;
        }
        return last;
    }

    /// What is odd about a write of a pointer to the address, or null.
    [[nodiscard]] const char* stale_store(trace::Moment moment) const {
        const trace::Write* write = write_at(moment);
        if (write == nullptr || !names_address(write->value) || names_address(write->before)) return nullptr;
        for (const trace::Object& object : trace_.steps[moment.step].after.heap) {
            if (object.address != violation_.address || object.status == trace::Status::Allocated) continue;
            if (model_.subject == Subject::Implementation) break;
            if (!object.reachable) return ", a stale pointer";
            return object.status == trace::Status::Free ? ", which links the freed node again"
                                                        : ", which links the retired node again";
        }
        return nullptr;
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
    const std::string& implementation_;  ///< The path of its file, if the structure runs on one.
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

std::set<int> steps_at_stake(const Violation& violation) {
    const std::vector<trace::Step>& steps = violation.trace.steps;
    const auto handles_it = [&](const trace::Effect& effect) {
        if (const auto* call = std::get_if<trace::Call>(&effect.what))
            return std::ranges::count(call->arguments, violation.address) > 0;
        const auto* read = std::get_if<trace::Read>(&effect.what);
        return read != nullptr && read->value.kind == ir::Kind::Pointer && read->value.address() == violation.address;
    };
    std::set<int> found;
    for (int step = 0; step < std::ssize(steps); ++step) {
        const bool own = steps[step].thread == violation.thread && steps[step].invocation == steps.back().invocation;
        if (own && std::ranges::any_of(steps[step].effects, handles_it)) found.insert(step);
    }
    return found;
}

std::vector<Section> diagnose(const Model& model, const Violation& violation, const std::string& implementation) {
    const Diagnosis diagnosis(model, violation, implementation);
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
