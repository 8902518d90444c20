// From an outline to a run, and from a run back to its outline.
#include "verifier/explore/trace/outline.h"

#include <algorithm>
#include <cstdlib>

namespace smr::concrete {
namespace {

/// A thread that takes more steps than this in one stretch, and than its arrivals call for, is spinning.
constexpr int kPatience = 400;
constexpr int kStepsForArrival = 40;
constexpr Word kLargestCostlyNumber = Word{1} << 40;

}  // namespace

void Performer::prepare(int threads) {
    std::unique_ptr<Stage>& stage = stages_[threads];
    if (!stage) stage = std::make_unique<Stage>(model_, threads, setting_);
    machine_ = &stage->machine;
    machine_->restart();
    taken_.clear();
    freed_.clear();
    objected_ = false;
}

/// A step that is neither done nor a fault is undone.
Outcome Performer::step(int thread) {
    ScriptedMachine& machine = *machine_;
    const std::size_t logged = machine.log.size();
    const std::int64_t work = machine.work;
    const auto pc = [&] { return thread < 0 ? model_.init : machine.layout.pc(machine.state, thread); };
    const int from = pc();
    saved_ = machine;
    machine.returned.reset();
    const Outcome outcome = take_step(machine, thread);
    work_ += machine.work - work + work_to_copy(saved_);
    if (outcome == Outcome::Done || outcome == Outcome::Fault) {
        taken_.push_back({from, outcome == Outcome::Done ? pc() : model_.idle});
    } else {
        machine.enter(saved_);
        machine.log.resize(logged);
    }
    objected_ = outcome == Outcome::Done && monitor_ && monitor_(label_of(machine, logged));
    return objected_ ? Outcome::Fault : outcome;
}

Outcome Performer::release(int address, int freer) {
    if (freer < -1 || freer >= machine_->layout.threads) return Outcome::Refused;
    const Outcome outcome = take_free(*machine_, address, freer);
    if (outcome != Outcome::Waits) taken_.push_back({});
    return outcome;
}

Outcome Performer::flush(int thread) {
    const Outcome outcome = thread < 0 ? Outcome::Refused : machine_->flush(thread);
    if (outcome != Outcome::Refused) taken_.push_back({});
    return outcome;
}

std::optional<FaultyRun> Performer::perform(const Schedule& schedule) {
    prepare(schedule.threads);
    for (const Move& move : schedule.moves) {
        const std::vector<Word>& given = move.choices;
        if ((move.thread == Move::kInit) != taken_.empty() || move.thread >= schedule.threads) break;
        std::size_t used = 0;
        machine_->script = [&] { return used < given.size() ? std::optional(given[used++]) : std::nullopt; };
        Outcome outcome = Outcome::Refused;
        if (move.thread >= Move::kInit) {
            outcome = move.flush ? flush(move.thread) : step(move.thread);
        } else if (given.size() == 2 && given[0] > 0 && given[1] == static_cast<int>(given[1])) {
            outcome = release(machine_->address_for(given[0]), static_cast<int>(given[1]));
        }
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

Outcome Performer::free_all() {
    for (int address = 1; address < machine_->rows(); ++address) {
        for (int freer = -1; freer < machine_->layout.threads && machine_->status(address) == Retired; ++freer) {
            const Outcome outcome = release(address, freer);
            if (outcome == Outcome::Fault) return outcome;
            if (outcome == Outcome::Done) freed_.push_back(address);
        }
    }
    return Outcome::Done;
}

Outcome Performer::run_task(int task, int until, int arrivals) {
    const int thread = outline_->tasks[task].thread;
    machine_->script = [this, task] { return answer(task); };
    for (int patience = kPatience + kStepsForArrival * arrivals; patience > 0; --patience) {
        Outcome outcome = Outcome::Done;
        while (outcome == Outcome::Done && machine_->is_held_up(thread)) outcome = flush(thread);
        if (outcome == Outcome::Done) outcome = step(thread);
        if (outcome == Outcome::Done && freeing_ != Freeing::AsOutlined && machine_->observed) outcome = free_all();
        if (outcome != Outcome::Done) return outcome;
        const int pc = machine_->layout.pc(machine_->state, thread);
        begun_[task] = true;
        running_[thread] = pc == model_.idle ? -1 : task;
        if (pc == model_.idle || (pc == until && --arrivals == 0)) return Outcome::Done;
    }
    return Outcome::Waits;
}

Outcome Performer::run_stretch(const Stretch& stretch) {
    if (stretch.task == Stretch::kFlush) return flush(stretch.arrivals);
    if (stretch.task == Stretch::kFree) {
        return freeing_ == Freeing::AsOutlined ? release(machine_->address_for(stretch.until), stretch.arrivals)
                                               : Outcome::Done;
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
    FaultyRun run{objected_ ? std::nullopt : std::optional(machine_->fault.kind),
                  {threads, moves_of(machine_->log), setting_},
                  {threads, {{Task::Kind::Init, Move::kInit}}}};
    Outline& outline = run.outline;
    std::vector<int> tasks(threads, -1);
    std::vector<int> passed;
    int latest_thread = Move::kInit;
    std::size_t move = 0;
    int task = 0;
    for (const Decision& decision : machine_->log) {
        if (decision.kind == Decision::Kind::Flusher) {
            task = Stretch::kFlush;
            outline.stretches.push_back({task, 0, run.schedule.moves[move++].thread});
            continue;
        }
        if (decision.kind != Decision::Kind::Mover) {
            run.cost.outdated += decision.kind == Decision::Kind::Age && decision.value > 0 ? 1 : 0;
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
