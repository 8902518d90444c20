// A topological sort of the steps. A step must wait for what it reads from, and would rather wait for the accesses that
// its write outdates.
#include "verifier/explore/trace/straighten.h"

#include <algorithm>
#include <optional>

#include "verifier/explore/machine/scripted_machine.h"
#include "verifier/explore/trace/axioms.h"

namespace smr::concrete {
namespace {

struct Recording {
    c11::Execution events;
    std::vector<bool>
        keeps_turn;               ///< For each step: it deals with the scheme, whose automata see the order of the run.
    std::vector<int> age_choice;  ///< For each step, the index of its age among its choices, or -1.
    Outcome outcome = Outcome::Done;
    std::optional<ir::Fault> fault;
    int outdated = 0;
};

Recording record_run(const Layout& layout, const Schedule& schedule) {
    Recording run;
    ScriptedMachine machine(layout, schedule.setting);
    machine.execution = &run.events;
    for (int step = 0; step < std::ssize(schedule.moves) && run.outcome == Outcome::Done; ++step) {
        const std::size_t first = run.events.size();
        machine.log.clear();
        run.outcome = follow(machine, schedule.moves[step]);
        bool keeps_turn = machine.observed;
        for (std::size_t e = first; e < run.events.size(); ++e) {
            run.events[e].step = step;
            keeps_turn = keeps_turn || run.events[e].in_turn || run.events[e].kind >= c11::Event::Kind::HandOver;
        }
        run.keeps_turn.push_back(keeps_turn);
        const auto age = std::find_if(machine.log.begin(), machine.log.end(),
                                      [](const Decision& d) { return d.kind == Decision::Kind::Age; });
        run.age_choice.push_back(age == machine.log.end() ? -1 : static_cast<int>(age - machine.log.begin()) - 1);
        run.outdated += age != machine.log.end() && age->value > 0 ? 1 : 0;
    }
    if (run.outcome == Outcome::Fault) run.fault = machine.fault.kind;
    return run;
}

class Straightener {
  public:
    Straightener(const Schedule& schedule, const Recording& run)
        : schedule_(schedule),
          run_(run),
          graph_(run.events),
          steps_(static_cast<int>(run.keeps_turn.size())),
          needs_(steps_),
          wishes_(steps_),
          is_placed_(steps_) {
        link_steps();
        link_events();
    }

    Schedule run() {
        Schedule result{schedule_.threads, {}, schedule_.setting};
        for (int thread = Move::kInit; std::ssize(result.moves) < steps_; thread = result.moves.back().thread) {
            const int step = next_step(thread);
            result.moves.push_back(schedule_.moves[step]);
            if (run_.age_choice[step] >= 0) result.moves.back().choices[run_.age_choice[step]] = age_at(step);
            is_placed_[step] = true;
        }
        return result;
    }

  private:
    void link_steps() {
        for (int step = 1; step < steps_; ++step) {
            for (int earlier = 0; earlier < step; ++earlier) {
                if (earlier == 0 || step == steps_ - 1 || (run_.keeps_turn[earlier] && run_.keeps_turn[step]) ||
                    schedule_.moves[earlier].thread == schedule_.moves[step].thread) {
                    needs_[step].push_back(earlier);
                }
            }
        }
    }

    void link_events() {
        const c11::Execution& events = run_.events;
        const auto is_life = [](const c11::Event& e) {
            return e.kind == c11::Event::Kind::Allocate || e.kind == c11::Event::Kind::Free;
        };
        for (int b = 0; b < std::ssize(events); ++b) {
            for (int a = 0; a < std::ssize(events); ++a) {
                if (events[a].step == events[b].step) continue;
                const bool in_life =
                    a < b && events[a].address == events[b].address && (is_life(events[a]) || is_life(events[b]));
                if (in_life || graph_.source_of(b) == a) needs_[events[b].step].push_back(events[a].step);
                if (graph_.is_outdated_by(a, b)) wishes_[events[b].step].push_back(events[a].step);
            }
        }
    }

    [[nodiscard]] bool are_placed(const std::vector<int>& steps) const {
        return std::all_of(steps.begin(), steps.end(), [&](int step) { return is_placed_[step]; });
    }

    /// The thread that has the turn keeps it if it can.
    [[nodiscard]] int next_step(int thread) const {
        int best = -1;
        int best_score = -1;
        for (int step = 0; step < steps_; ++step) {
            if (is_placed_[step] || !are_placed(needs_[step])) continue;
            const int score = (are_placed(wishes_[step]) ? 2 : 0) + (schedule_.moves[step].thread == thread ? 1 : 0);
            if (score <= best_score) continue;
            best = step;
            best_score = score;
        }
        return best;
    }

    [[nodiscard]] int age_at(int step) const {
        const c11::Execution& events = run_.events;
        const auto is_first = [&](const c11::Event& e) {
            return e.step == step && e.kind <= c11::Event::Kind::Write && e.order != ir::Order::Plain;
        };
        const auto access = static_cast<int>(std::find_if(events.begin(), events.end(), is_first) - events.begin());
        int age = 0;
        for (int write = 0; access < std::ssize(events) && write < std::ssize(events); ++write) {
            age += is_placed_[events[write].step] && graph_.is_outdated_by(access, write) ? 1 : 0;
        }
        return age;
    }

    const Schedule& schedule_;
    const Recording& run_;
    const c11::Graph graph_;
    const int steps_;
    std::vector<std::vector<int>> needs_;
    std::vector<std::vector<int>> wishes_;
    std::vector<bool> is_placed_;
};

}  // namespace

Schedule straighten(const Model& model, const Schedule& schedule) {
    constexpr std::size_t kMostMoves = 1000;
    if (schedule.setting.memory != MemoryModel::C11 || schedule.moves.size() > kMostMoves) return schedule;
    const Layout layout(model, schedule.threads);
    const Recording run = record_run(layout, schedule);
    if (run.outcome == Outcome::Refused || run.outdated == 0) return schedule;
    Schedule straight = Straightener(schedule, run).run();
    const Recording rerun = record_run(layout, straight);
    return rerun.outcome == run.outcome && rerun.fault == run.fault && rerun.outdated < run.outdated ? straight
                                                                                                     : schedule;
}

}  // namespace smr::concrete
