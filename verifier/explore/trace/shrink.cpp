// Greedy descent: it edits the outline of the run, performs it, and keeps the result if that still has the fault and
// costs less. No edit has to be right, since only runs that were really performed are kept.
#include "verifier/explore/trace/shrink.h"

#include <algorithm>
#include <cstdlib>
#include <functional>
#include <set>
#include <utility>

#include "verifier/explore/trace/straighten.h"

namespace smr::concrete {
namespace {

/// About a second. It is counted in work so that the result does not depend on the machine.
constexpr std::int64_t kShrinkingWork = 30000000;
constexpr int kMostOperationsForPairs = 24;

int thread_of(const Outline& outline, int stretch) {
    const int task = outline.stretches[stretch].task;
    return task < 0 ? Move::kScheme : outline.tasks[task].thread;
}

std::vector<int> operations_of(const Outline& outline) {
    std::vector<int> operations;
    for (int task = 0; task < std::ssize(outline.tasks); ++task) {
        if (outline.tasks[task].kind == Task::Kind::Operation) operations.push_back(task);
    }
    return operations;
}

void drop_tasks(Outline& outline, const std::function<bool(int task)>& doomed) {
    std::erase_if(outline.stretches, [&](const Stretch& s) { return s.runs_code() && doomed(s.task); });
}

/// The thread's operations go to its heir, or with -1 to no one.
Outline without_thread(Outline outline, int thread, int heir) {
    drop_tasks(outline, [&](int task) {
        return outline.tasks[task].thread == thread && (heir < 0 || outline.tasks[task].kind == Task::Kind::Start);
    });
    const auto renumbered = [&](int t) {
        if (t == thread) t = heir;
        return t > thread ? t - 1 : t;
    };
    for (Task& task : outline.tasks) {
        if (task.thread == thread && task.kind == Task::Kind::Start) task = {Task::Kind::Init, Move::kInit};
        task.thread = renumbered(task.thread);
    }
    for (Stretch& stretch : outline.stretches) {
        if (!stretch.runs_code()) stretch.arrivals = renumbered(stretch.arrivals);
    }
    --outline.threads;
    return outline;
}

/// Swaps the stretches from `first` to `middle` with those from there to `last`.
Outline rotated(Outline outline, int first, int middle, int last) {
    const auto at = [&](int i) { return outline.stretches.begin() + i; };
    std::rotate(at(first), at(middle), at(last));
    return outline;
}

/// Where each turn of a thread begins, and the end. A free or a flush belongs to the turn before it.
std::vector<int> turns_of(const Outline& outline) {
    std::vector<int> turns;
    for (int i = 0; i < std::ssize(outline.stretches); ++i) {
        const int thread = thread_of(outline, i);
        if (thread != Move::kScheme && (turns.empty() || thread != thread_of(outline, turns.back())))
            turns.push_back(i);
    }
    turns.push_back(static_cast<int>(outline.stretches.size()));
    return turns;
}

Schedule in_order_of_appearance(Schedule schedule) {
    std::vector<int> order;
    const auto renumbered = [&](Word thread) {
        if (std::find(order.begin(), order.end(), thread) == order.end()) order.push_back(static_cast<int>(thread));
        return static_cast<int>(std::find(order.begin(), order.end(), thread) - order.begin());
    };
    for (Move& move : schedule.moves) {
        if (move.thread >= 0) move.thread = renumbered(move.thread);
    }
    for (Move& move : schedule.moves) {
        if (move.thread == Move::kScheme && move.choices[1] >= 0) move.choices[1] = renumbered(move.choices[1]);
    }
    return schedule;
}

class Shrinker {
  public:
    Shrinker(const Model& model, Setting setting, const Stop& stop, Monitor monitor)
        : model_(model), stop_(stop), performer_(model, setting, std::move(monitor)) {}

    std::optional<Schedule> run(const Schedule& schedule) {
        std::optional<FaultyRun> original = performer_.perform(schedule);
        if (!original) return std::nullopt;
        best_ = std::move(*original);
        for (std::optional<Cost> before; before != best_.cost && !exhausted();) {
            before = best_.cost;
            drop_operations();
            freshen_accesses();
            drop_threads();
            join_turns();
            shorten_stretches();
            if (before != best_.cost) continue;
            drop_frees();
            drop_spurious_failures();
            drop_pairs();
            hand_over_operations();
            move_operations();
            lower_numbers();
        }
        return in_order_of_appearance(best_.schedule);
    }

  private:
    [[nodiscard]] bool exhausted() const { return stop_.raised() || performer_.work() > kShrinkingWork; }
    [[nodiscard]] const Outline& outline() const { return best_.outline; }
    [[nodiscard]] int stretches() const { return static_cast<int>(outline().stretches.size()); }

    [[nodiscard]] bool has_frees() const {
        return std::any_of(outline().stretches.begin(), outline().stretches.end(),
                           [](const Stretch& s) { return s.task == Stretch::kFree; });
    }

    bool adopt(std::optional<FaultyRun> run) {
        if (!run || run->fault != best_.fault || run->cost >= best_.cost) return false;
        best_ = std::move(*run);
        return true;
    }

    bool attempt(const Outline& edited) {
        for (const Freeing freeing : {Freeing::AsOutlined, Freeing::Eagerly, Freeing::EagerlyWithReuse}) {
            if (exhausted() || (freeing != Freeing::AsOutlined && !has_frees())) break;
            if (adopt(performer_.perform(edited, freeing))) return true;
        }
        return false;
    }

    /// First in large batches, then one by one.
    void drop_operations() {
        for (int batch = std::max(best_.cost.operations / 2, 1); batch > 0; batch /= 2) {
            for (int first = 0; first + batch <= best_.cost.operations && !exhausted();) {
                const std::vector<int> operations = operations_of(outline());
                Outline edited = outline();
                drop_tasks(edited, [&](int task) {
                    return std::binary_search(operations.begin() + first, operations.begin() + first + batch, task);
                });
                if (!attempt(edited)) first += batch;
            }
        }
    }

    /// Under C11: lets each access that comes before some write come after all, or else come earlier in the run.
    void freshen_accesses() {
        for (std::size_t task = 0; best_.cost.outdated > 0 && task < outline().tasks.size(); ++task) {
            for (std::size_t i = 0; task < outline().tasks.size() && i < outline().tasks[task].answers.size(); ++i) {
                const Decision& answer = outline().tasks[task].answers[i];
                if (answer.kind != Decision::Kind::Age || answer.value == 0) continue;
                Outline edited = outline();
                edited.tasks[task].answers[i].value = 0;
                attempt(edited);
            }
        }
        if (best_.cost.outdated > 0) adopt(performer_.perform(straighten(model_, best_.schedule)));
    }

    /// A fault that needs no free at all, such as a double retire, is nearer to the cause than the one that it leads
    /// to.
    void drop_frees() {
        Outline edited = outline();
        if (std::erase_if(edited.stretches, [](const Stretch& s) { return s.task == Stretch::kFree; }) == 0) return;
        std::optional<FaultyRun> run = performer_.perform(edited, Freeing::AsOutlined);
        if (run && best_.fault && run->fault && run->fault != best_.fault) best_ = std::move(*run);
    }

    void drop_spurious_failures() {
        const auto is_spurious = [&](const Decision& answer) {
            const auto* choice = std::get_if<ir::Choose>(&model_.code[answer.pc].action);
            return choice != nullptr && choice->spurious && answer.value != 0;
        };
        for (std::size_t task = 0; task < outline().tasks.size(); ++task) {
            Outline edited = outline();
            if (std::erase_if(edited.tasks[task].answers, is_spurious) > 0) attempt(edited);
        }
    }

    /// Such as a push and the pop that undoes it.
    void drop_pairs() {
        const std::vector<int> operations = operations_of(outline());
        if (operations.size() > kMostOperationsForPairs) return;
        for (const int first : operations) {
            for (const int second : operations) {
                if (second <= first) continue;
                Outline edited = outline();
                drop_tasks(edited, [&](int task) { return task == first || task == second; });
                if (attempt(edited)) return;
            }
        }
    }

    void drop_threads() {
        for (int thread = outline().threads - 1; thread >= 0 && outline().threads > 1; --thread) {
            for (int heir = -1; heir < outline().threads; ++heir) {
                if (heir != thread && attempt(without_thread(outline(), thread, heir))) break;
            }
        }
    }

    void hand_over_operations() {
        for (int task = 0; task < std::ssize(outline().tasks) && !exhausted(); ++task) {
            for (int heir = 0; heir < outline().threads; ++heir) {
                if (outline().tasks[task].kind != Task::Kind::Operation || outline().tasks[task].thread == heir)
                    continue;
                Outline edited = outline();
                edited.tasks[task].thread = heir;
                if (attempt(edited)) break;
            }
        }
    }

    /// Two turns of a thread become one if either can pass what lies between them.
    void join_turns() {
        for (std::size_t a = 0; !exhausted(); ++a) {
            const std::vector<int> turns = turns_of(outline());
            if (a + 1 >= turns.size()) return;
            std::size_t b = a + 1;
            while (b + 1 < turns.size() && thread_of(outline(), turns[b]) != thread_of(outline(), turns[a])) ++b;
            const bool joined =
                b + 1 < turns.size() && (attempt(rotated(outline(), turns[a], turns[a + 1], turns[b])) ||
                                         attempt(rotated(outline(), turns[a + 1], turns[b], turns[b + 1])));
            if (joined) --a;
        }
    }

    /// Runs an operation without a break, at any place.
    void move_operations() {
        if (best_.cost.operations > kMostOperationsForPairs) return;
        for (const int task : operations_of(outline())) {
            Outline rest = outline();
            drop_tasks(rest, [&](int other) { return other == task; });
            for (int place = 0; place <= std::ssize(rest.stretches); ++place) {
                for (int thread = 0; thread < rest.threads; ++thread) {
                    Outline edited = rest;
                    edited.tasks[task].thread = thread;
                    edited.stretches.insert(edited.stretches.begin() + place, {task, model_.idle, 1});
                    if (attempt(edited)) return;
                }
            }
        }
    }

    void shorten_stretches() {
        for (int i = stretches() - 1; i >= 0 && !exhausted(); i = std::min(i, stretches()) - 1) {
            Outline edited = outline();
            edited.stretches.erase(edited.stretches.begin() + i);
            if (attempt(edited)) continue;
            const Stretch stretch = outline().stretches[i];
            if (!stretch.runs_code()) continue;
            edited = outline();
            edited.stretches[i].arrivals = 1;
            if (stretch.arrivals > 1 && attempt(edited)) continue;
            edited.stretches[i].until = model_.idle;
            if (stretch.until != model_.idle) attempt(edited);
        }
    }

    [[nodiscard]] bool is_input(const Decision& answer) const {
        return answer.kind == Decision::Kind::Number &&
               !std::holds_alternative<ir::Choose>(model_.code[answer.pc].action);
    }

    /// Replaces each number, everywhere at once, by a small one.
    void lower_numbers() {
        std::set<Word> numbers;
        for (const Task& task : outline().tasks) {
            for (const Decision& answer : task.answers) {
                if (is_input(answer)) numbers.insert(answer.value);
            }
        }
        for (const Word number : numbers) {
            for (Word small = 1; small < std::min(std::abs(number), std::ssize(numbers) + 1); ++small) {
                Outline edited = outline();
                for (Task& task : edited.tasks) {
                    for (Decision& answer : task.answers) {
                        if (is_input(answer) && answer.value == number) answer.value = small;
                    }
                }
                if (attempt(edited)) break;
            }
        }
    }

    const Model& model_;
    const Stop& stop_;
    Performer performer_;
    FaultyRun best_;
};

}  // namespace

std::optional<Schedule> shrink(const Model& model, const Schedule& schedule, const Stop& stop, Monitor monitor) {
    return Shrinker(model, schedule.setting, stop, std::move(monitor)).run(schedule);
}

}  // namespace smr::concrete
