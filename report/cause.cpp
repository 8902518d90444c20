// The cause of a use of freed memory. A thread protects an address while one of its copies of an automaton is in that
// automaton's safe set, so the same few stories serve every spec: never, no longer, or too late.
#include "report/cause.h"

#include <fmt/format.h>

#include <algorithm>

#include "automata/safe_sets.h"
#include "report/names.h"

namespace smr::report {
namespace {

class CauseFinder {
  public:
    CauseFinder(const Model& model, const Violation& violation)
        : violation_(violation),
          steps_(violation.trace.steps),
          names_(model, violation.trace),
          user_(actor_name(violation.thread)),
          address_(names_.address(violation.address)) {
        for (const automata::Automaton& automaton : model.spec.automata) safe_.push_back(automata::safe_set(automaton));
    }

    [[nodiscard]] std::string of_direct_free(trace::Moment freed) const {
        const int freer = steps_[freed.step].thread;
        if (freer == violation_.thread)
            return fmt::format("{} freed {} itself, in step {}, and went on to use it", user_, address_, freed.step);
        const std::optional<trace::Moment> read = last_read_of_pointer(violation_);
        const bool stale = read && read->step > freed.step;
        return fmt::format(
            "{} freed {} in step {}, with no retire, while {}", actor_name(freer), address_, freed.step,
            stale ? fmt::format("{} still pointed to it", cell_read(*read)) : user_ + " held a pointer to it");
    }

    [[nodiscard]] std::string of_retire(int retired, int freed) const {
        const int last = static_cast<int>(steps_.size()) - 1;
        const auto is_keeping = [&](int step) { return protects(step, &automata::Guarantee::retired); };
        const auto is_protecting = [&](int step) { return protects(step, &automata::Guarantee::unretired); };
        if (is_keeping(retired)) {
            int ended = retired;
            while (ended < freed && is_keeping(ended)) ++ended;
            return gave_up(ended) + (is_protecting(ended)
                                         ? ". Its other protection began only after the retire, which is too late"
                                         : "");
        }
        const std::optional<trace::Moment> read = last_read_of_pointer(violation_);
        for (int step = retired; step <= last; ++step) {
            if (!is_protecting(step)) continue;
            const std::string late = fmt::format("{} protected {} only after it was retired", user_, address_);
            if (!read || read->step < step) return late + ", and did not validate it again";
            return fmt::format("{}, and {} still pointed to it then, so reading that validates nothing", late,
                               cell_read(*read));
        }
        for (int step = retired; step > (read ? read->step : 0); --step) {
            if (is_protecting(step - 1)) return gave_up(step);
        }
        if (read && read->step > retired) {
            return fmt::format("{} read {} from {} after it was retired, when nothing could protect it any more", user_,
                               address_, cell_read(*read));
        }
        return fmt::format("{} had not protected {} when it was retired", user_, address_);
    }

  private:
    [[nodiscard]] std::string cell_read(trace::Moment read) const {
        return names_.cell(std::get<trace::Read>(steps_[read.step].effects[read.effect].what).cell);
    }

    [[nodiscard]] std::string gave_up(int step) const {
        return fmt::format("{} ended its protection of {} in step {}, and used it afterwards", user_, address_, step);
    }

    /// After this step.
    [[nodiscard]] bool protects(int step, automata::States automata::Guarantee::*states) const {
        return std::ranges::any_of(steps_[step].after.automata, [&](const trace::CopyState& known) {
            const trace::Copy& copy = known.copy;
            const bool own =
                copy.thread == violation_.thread && (copy.second_thread < 0 || copy.second_thread == copy.thread);
            return own && copy.address == violation_.address && known.state >= 0 &&
                   (safe_[copy.automaton].*states)[known.state];
        });
    }

    const Violation& violation_;
    const std::vector<trace::Step>& steps_;
    Names names_;
    std::string user_;
    std::string address_;
    std::vector<automata::Guarantee> safe_;
};

}  // namespace

std::optional<trace::Moment> last_read_of_pointer(const Violation& violation) {
    const std::vector<trace::Step>& steps = violation.trace.steps;
    std::optional<trace::Moment> last;
    for (int step = 0; step < std::ssize(steps); ++step) {
        if (steps[step].thread != violation.thread || steps[step].invocation != steps.back().invocation) continue;
        for (int effect = 0; effect < std::ssize(steps[step].effects); ++effect) {
            const auto* read = std::get_if<trace::Read>(&steps[step].effects[effect].what);
            if (read != nullptr && read->value.kind == ir::Kind::Pointer &&
                read->value.address() == violation.address) {
                last = {step, effect};
            }
        }
    }
    return last;
}

std::string cause_of(const Model& model, const Violation& violation) {
    const trace::Biography& life = violation.biography;
    if (violation.fault != ir::Fault::UseAfterFree || !life.freed || violation.thread < 0) return "";
    const CauseFinder finder(model, violation);
    if (!life.retired) return finder.of_direct_free(*life.freed);
    return model.subject == Subject::Structure ? finder.of_retire(life.retired->step, life.freed->step) : "";
}

}  // namespace smr::report
