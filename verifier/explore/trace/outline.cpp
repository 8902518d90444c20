// From an outline to a run, and from a run back to its outline.
#include "verifier/explore/trace/outline.h"

#include <algorithm>
#include <cstdlib>

#include "verifier/explore/search/schedule_builder.h"

namespace smr::concrete {
namespace {

/// A thread that takes more steps than this in one stretch, and than its arrivals call for, is spinning.
constexpr int kPatience = 400;
constexpr int kStepsForArrival = 40;
constexpr Word kLargestCostlyNumber = Word{1} << 40;

}  // namespace

void Performer::prepare(int threads) {
    std::unique_ptr<Stage>& stage = stages_[threads];
    if (!stage) stage = std::make_unique<Stage>(model_, threads);
    machine_ = &stage->machine;
    machine_->restart();
    taken_.clear();
    freed_.clear();
}

/// A step that is neither done nor a fault is undone.
Outcome Performer::step(int thread) {
    ScriptedMachine& machine = *machine_;
    const std::size_t logged = machine.log.size();
    const std::int64_t work = machine.work;
    const auto pc = [&] { return thread < 0 ? model_.init : machine.layout.pc(machine.state, thread); };
    const int from = pc();
    saved_ = machine.state;
    const Outcome outcome = take_step(machine, thread);
    work_ += machine.work - work + std::ssize(saved_) / kWordsForInstruction;
    if (outcome == Outcome::Done || outcome == Outcome::Fault) {
        taken_.push_back({from, outcome == Outcome::Done ? pc() : model_.idle});
    } else {
        machine.state = saved_;
        machine.log.resize(logged);
    }
    return outcome;
}

bool Performer::release(int address, int freer) {
    if (freer < -1 || freer >= machine_->layout.threads || !take_free(*machine_, address, freer)) return false;
    taken_.push_back({});
    return true;
}

std::optional<FaultyRun> Performer::perform(const Schedule& schedule) {
    prepare(schedule.threads);
    for (const Move& move : schedule.moves) {
        const std::vector<Word>& given = move.choices;
        if ((move.thread == Move::kInit) != taken_.empty() || move.thread >= schedule.threads) break;
        if (move.thread < Move::kInit) {
            const bool fits = given.size() == 2 && given[0] > 0 && given[1] == static_cast<int>(given[1]);
            if (!fits || !release(machine_->address_for(given[0]), static_cast<int>(given[1]))) break;
            continue;
        }
        std::size_t used = 0;
        machine_->script = [&] { return used < given.size() ? std::optional(given[used++]) : std::nullopt; };
        const Outcome outcome = step(move.thread);
        if (outcome == Outcome::Fault && machine_->misfit.empty()) return summarise();
        if (outcome != Outcome::Done || !machine_->misfit.empty()) break;
    }
    return std::nullopt;
}

std::optional<Word> Performer::answer(int task) {
    const std::vector<Decision>& answers = outline_->tasks[task].answers;
    for (std::size_t i = 0; i < answers.size(); ++i) {
        if (answers[i].pc != machine_->pc() || used_[task][i]) continue;
        used_[task][i] = true;
        const bool allocates = std::holds_alternative<ir::New>(model_.code[answers[i].pc].action) &&
                               answers[i].kind == Decision::Kind::Address;
        if (!allocates || freeing_ != Freeing::EagerlyWithReuse || freed_.empty()) return answers[i].value;
        const int address = freed_.back();
        freed_.pop_back();
        return machine_->label_of(address);
    }
    return std::nullopt;
}

void Performer::free_all() {
    for (int address = 1; address < machine_->rows(); ++address) {
        for (int freer = -1; freer < machine_->layout.threads && machine_->status(address) == Retired; ++freer) {
            if (release(address, freer)) freed_.push_back(address);
        }
    }
}

Outcome Performer::run_task(int task, int until, int arrivals) {
    const int thread = outline_->tasks[task].thread;
    machine_->script = [this, task] { return answer(task); };
    for (int patience = kPatience + kStepsForArrival * arrivals; patience > 0; --patience) {
        if (const Outcome outcome = step(thread); outcome != Outcome::Done) return outcome;
        if (freeing_ != Freeing::AsOutlined && machine_->observed) free_all();
        const int pc = machine_->layout.pc(machine_->state, thread);
        begun_[task] = true;
        running_[thread] = pc == model_.idle ? -1 : task;
        if (pc == model_.idle || (pc == until && --arrivals == 0)) return Outcome::Done;
    }
    return Outcome::Waits;
}

Outcome Performer::run_stretch(const Stretch& stretch) {
    if (stretch.task == Stretch::kFree) {
        if (freeing_ == Freeing::AsOutlined) release(machine_->address_for(stretch.until), stretch.arrivals);
        return Outcome::Done;
    }
    const int thread = outline_->tasks[stretch.task].thread;
    if (running_[thread] != stretch.task) {
        if (begun_[stretch.task] || outline_->tasks[stretch.task].kind == Task::Kind::Start) return Outcome::Done;
        const Outcome outcome = running_[thread] < 0 ? Outcome::Done : run_task(running_[thread], model_.idle, 1);
        if (outcome != Outcome::Done) return outcome;
    }
    return run_task(stretch.task, stretch.until, stretch.arrivals);
}

std::optional<FaultyRun> Performer::perform(const Outline& outline, Freeing freeing) {
    prepare(outline.threads);
    outline_ = &outline;
    freeing_ = freeing;
    begun_.assign(outline.tasks.size(), false);
    used_.resize(outline.tasks.size());
    running_.assign(machine_->layout.threads, -1);
    for (int task = 0; task < std::ssize(outline.tasks); ++task) {
        used_[task].assign(outline.tasks[task].answers.size(), false);
        if (outline.tasks[task].kind == Task::Kind::Start) running_[outline.tasks[task].thread] = task;
    }
    machine_->script = [this] { return answer(0); };
    Outcome outcome = step(Move::kInit);
    if (outcome != Outcome::Done && outcome != Outcome::Fault) return std::nullopt;
    for (std::size_t i = 0; i < outline.stretches.size() && outcome != Outcome::Fault; ++i) {
        outcome = run_stretch(outline.stretches[i]);
    }
    return outcome == Outcome::Fault ? std::optional(summarise()) : std::nullopt;
}

FaultyRun Performer::summarise() const {
    const int threads = machine_->layout.threads;
    FaultyRun run{
        machine_->fault.kind, {threads, moves_of(machine_->log)}, {threads, {{Task::Kind::Init, Move::kInit}}}};
    Outline& outline = run.outline;
    std::vector<int> tasks(threads, -1);
    std::vector<int> passed;
    int latest_thread = Move::kInit;
    std::size_t move = 0;
    int task = 0;
    for (const Decision& decision : machine_->log) {
        if (decision.kind != Decision::Kind::Mover) {
            if (task != Stretch::kFree) outline.tasks[task].answers.push_back(decision);
            if (decision.kind == Decision::Kind::Number &&
                !std::holds_alternative<ir::Choose>(model_.code[decision.pc].action)) {
                run.cost.numbers += std::min(std::abs(decision.value), kLargestCostlyNumber);
            }
            continue;
        }
        const int thread = run.schedule.moves[move].thread;
        const std::vector<Word>& choices = run.schedule.moves[move].choices;
        const Taken taken = taken_[move++];
        if (thread == Move::kInit) continue;
        if (thread == Move::kScheme) {
            task = Stretch::kFree;
            outline.stretches.push_back({task, static_cast<int>(choices[0]), static_cast<int>(choices[1])});
            continue;
        }
        if (taken.from == model_.start || taken.from == model_.idle) {
            tasks[thread] = static_cast<int>(outline.tasks.size());
            outline.tasks.push_back({taken.from == model_.start ? Task::Kind::Start : Task::Kind::Operation, thread});
            run.cost.operations += taken.from == model_.idle ? 1 : 0;
        }
        if (task != tasks[thread]) {
            passed.clear();
            outline.stretches.emplace_back();
        }
        task = tasks[thread];
        passed.push_back(taken.to);
        outline.stretches.back() = {task, taken.to,
                                    static_cast<int>(std::count(passed.begin(), passed.end(), taken.to))};
        run.cost.switches += thread != latest_thread ? 1 : 0;
        latest_thread = thread;
    }
    run.cost.threads = threads;
    run.cost.moves = static_cast<int>(taken_.size());
    return run;
}

}  // namespace smr::concrete
