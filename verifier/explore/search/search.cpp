// The workers share each level of the search. A state keeps only its parent: the moves between the two are found again
// when a fault needs them.
#include "verifier/explore/search/search.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstring>
#include <future>
#include <numeric>
#include <stdexcept>

namespace smr::concrete {
namespace {

constexpr std::size_t kStatesInBatch = 64;
constexpr std::size_t kFewestStatesToShare = 512;
constexpr std::int64_t kWorkBetweenReports = 20000;

// Past these a program is taken to grow without bound, and the search says that it is incomplete.
constexpr int kMostLevels = 200000;
constexpr int kUsualLevels = 100;  // For one operation.
constexpr int kSpareOperations = 10;
constexpr std::int64_t kMostSuspectStates = 5000000;
constexpr int kSpareAddresses = 100;
constexpr int kAddressesForOperation = 8;
constexpr std::int64_t kMostWorkInState = 200 * std::int64_t{kStepFuel};

}  // namespace

std::vector<int> threads_for(const Model& model, std::vector<int> operations) {
    const std::vector<ir::Procedure>& all = model.program.operations;
    const auto is_callback = [](const ir::Procedure& p) { return p.purpose == ir::Purpose::Callback; };
    if (std::any_of(all.begin(), all.end(), is_callback) && std::ssize(operations) < kMaxThreads)
        operations.push_back(0);
    return operations;
}

Search::Search(const Model& model, const Analysis& analysis, const SearchPlan& plan, Observer* observer)
    : plan_(plan),
      layout_(model, static_cast<int>(plan.operations.size())),
      analysis_(analysis),
      observer_(observer),
      needs_(observer != nullptr ? observer->needs : Observer::Needs{}),
      store_(needs_.numbers) {
    add_worker();
}

SearchResult Search::run() {
    level_.emplace_back();
    for (int depth = 0; !level_.empty() && !ended_; ++depth) {
        const bool suspect = depth > kUsualLevels * (operations() + kSpareOperations) && states_ > kMostSuspectStates;
        if (suspect || depth == kMostLevels) {
            fall_short(fmt::format("runs of {} steps still come to new states, so a loop probably counts without bound",
                                   depth));
            break;
        }
        expand_level();
        if (!ended_ && observer_ != nullptr && !observer_->goes_deeper(*this)) ended_ = result_.interrupted = true;
    }
    gather();
    if (faulty_) result_.fault = plan_.root ? Schedule{} : run_along({*faulty_});
    if (refuting_) result_.refutation = plan_.root ? Schedule{} : run_along({*refuting_});
    return result_;
}

void Search::gather() {
    result_.states = states_;
    result_.reached.resize(layout_.model.code.size());
    for (const auto& worker : workers_) {
        const Machine& machine = worker->transitions.machine;
        for (std::size_t pc = 0; pc < machine.reached.size(); ++pc) result_.reached[pc] |= machine.reached[pc];
        result_.transitions += worker->taken;
        result_.work += machine.work;
        result_.beyond_limit = std::max(result_.beyond_limit, machine.beyond_limit);
        result_.filled = result_.filled || (machine.memory && machine.memory->has_filled);
    }
}

int Search::operations() const {
    return std::max(0, std::accumulate(plan_.operations.begin(), plan_.operations.end(), 0));
}

void Search::add_worker() {
    workers_.push_back(
        std::make_unique<Worker>(Worker{{layout_, analysis_, plan_.values}, static_cast<int>(workers_.size())}));
}

void Search::fall_short(const std::string& why) {
    const std::lock_guard lock(mutex_);
    if (result_.shortfall.empty()) result_.shortfall = why;
}

void Search::end_at(std::optional<Link>& finding, Link link) {
    const std::lock_guard lock(mutex_);
    if (!faulty_ && !refuting_) finding = link;
    ended_ = true;
}

void Search::load(Worker& worker, Record state) {
    worker.tag = 0;
    if (!state) {
        worker.source = plan_.root ? *plan_.root : worker.transitions.machine.blank(plan_.operations);
        return;
    }
    worker.transitions.packer.unpack(state.bytes(), worker.source);
    if (needs_.tags) std::memcpy(&worker.tag, state.bytes().end() - sizeof worker.tag, sizeof worker.tag);
}

/// Calls `visit(attempt)` for each transition from the state that is loaded, always in one order, until that is false.
template <class Visit>
void Search::for_each_transition(Worker& worker, Record from, const Visit& visit) {
    Machine& machine = worker.transitions.machine;
    const std::int64_t work = work_to_copy(worker.source);
    int ordinal = 0;
    const auto begin = [&] {
        machine.enter(worker.source);
        machine.log.clear();
        machine.work += work;
    };
    const auto all_of = [&](int mover) {
        bool moves = false;
        bool waits = false;
        machine.chooser.restart();
        do {
            begin();
            const Outcome outcome = worker.transitions.take(mover);
            if (needs_.waits && mover >= 0) {
                waits = waits || outcome == Outcome::Waits;
                moves = moves || (outcome == Outcome::Done && !label_of(machine).spurious);
            }
            if (!visit(Attempt{outcome, ordinal++})) return false;
        } while (machine.chooser.advance());
        return moves || !waits || visit(Attempt{Outcome::Waits, ordinal++, mover});
    };
    if (!from && !plan_.root) {
        all_of(Move::kInit);
        return;
    }
    for (int thread = 0; thread < layout_.threads; ++thread) {
        if (!layout_.is_finished(worker.source.state, thread) && !all_of(thread)) return;
        if (worker.source.buffers.empty() || worker.source.buffers[thread].empty()) continue;
        begin();
        if (!visit(Attempt{machine.flush(thread), ordinal++})) return;
    }
    if (worker.transitions.scheme_moves()) all_of(Move::kScheme);
}

/// The machine's state with its tag, or nothing if the transition to it breaks the property.
std::optional<std::string_view> Search::pack(Worker& worker, const Label& label) {
    Packer& packer = worker.transitions.packer;
    const std::string_view bytes = packer.pack(worker.transitions.machine);
    if (observer_ == nullptr) return bytes;
    const std::optional<int> tag = observer_->tag_after(worker.index, worker.tag, label, packer.renaming());
    if (!tag) return std::nullopt;
    if (!needs_.tags) return bytes;
    worker.tagged = bytes;
    worker.tagged.resize(bytes.size() + sizeof *tag);
    std::memcpy(&worker.tagged[bytes.size()], &*tag, sizeof *tag);
    return worker.tagged;
}

void Search::keep(Worker& worker, Link link) {
    const Machine& machine = worker.transitions.machine;
    if (!link.from) {
        most_rows_ = std::max(most_rows_, machine.rows() + kSpareAddresses + kAddressesForOperation * operations());
    }
    if (machine.rows() > most_rows_) {
        fall_short(fmt::format("a run holds over {} addresses at once, so a loop probably allocates without bound",
                               most_rows_ - 1));
        return;
    }
    if (observer_ != nullptr) return keep_observed(worker, link);
    add(worker, worker.transitions.packer.pack(worker.transitions.machine), link.from);
}

Record Search::add(Worker& worker, std::string_view bytes, Record parent) {
    ++worker.taken;
    const auto [state, is_new] = store_.insert(bytes, parent);
    if (is_new) worker.found.push_back(state);
    return state;
}

void Search::keep_observed(Worker& worker, Link link) {
    const Label label = label_of(worker.transitions.machine);
    if (!observer_->follows(label)) return;
    const std::optional<std::string_view> bytes = pack(worker, label);
    if (!bytes) return end_at(refuting_, link);
    observer_->note(worker.index, link, label, add(worker, *bytes, link.from));
}

void Search::check_limits(Worker& worker) {
    const std::int64_t work = worker.transitions.machine.work;
    if (work < worker.next_report) return;
    worker.next_report = work + kWorkBetweenReports;
    const std::int64_t unreported = std::ssize(worker.found);
    const auto queued = static_cast<std::int64_t>(sizeof(Record) * (level_.size() + 2 * workers_.size() * unreported));
    if (store_.memory() + queued + (observer_ != nullptr ? observer_->memory() : 0) > plan_.memory) {
        fall_short(fmt::format("the states within these bounds need more than {} MB", plan_.memory >> 20));
        ended_ = true;
    }
    if (worker.index == 0 && !plan_.proceed(states_ + unreported * std::ssize(workers_), work)) {
        result_.interrupted = true;
        ended_ = true;
    }
}

void Search::expand(Worker& worker, Record from) {
    const Machine& machine = worker.transitions.machine;
    const std::int64_t most_work = machine.work + kMostWorkInState;
    load(worker, from);
    if (observer_ != nullptr && !observer_->enters(worker.index, from, worker.source)) return;
    for_each_transition(worker, from, [&](const Attempt& attempt) {
        const Outcome outcome = attempt.outcome;
        const Link link{from, attempt.ordinal};
        const auto line = [&] { return layout_.model.code[machine.pc()].position.line; };
        if (outcome == Outcome::Done) keep(worker, link);
        if (attempt.waiter >= 0) {
            observer_->note(worker.index, link, wait_of(layout_, worker.source.state, attempt.waiter), from);
        }
        if (outcome == Outcome::Overflow) fall_short(fmt::format("a number outgrows 64 bits near line {}", line()));
        if (outcome == Outcome::Crowded) {
            fall_short(
                fmt::format("over {} writes and accesses are unordered at once near line {}", kMostFacts, line()));
        }
        if (outcome == Outcome::Diverged || machine.work > most_work) {
            fall_short(fmt::format("a loop within one step, near line {}, does not end or has too many runs", line()));
            return false;
        }
        if (outcome == Outcome::Fault) end_at(faulty_, link);
        check_limits(worker);
        return !ended_;
    });
    check_limits(worker);
}

void Search::work_on_level(Worker& worker) {
    try {
        for (std::size_t first = 0; !ended_ && (first = next_.fetch_add(kStatesInBatch)) < level_.size();) {
            const std::size_t last = std::min(first + kStatesInBatch, level_.size());
            for (std::size_t i = first; i < last && !ended_; ++i) expand(worker, level_[i]);
        }
    } catch (const std::bad_alloc&) {
        ended_ = true;
        fall_short("the machine ran out of memory");
    } catch (...) {
        ended_ = true;
        throw;
    }
}

void Search::expand_level() {
    next_ = 0;
    const bool shares = level_.size() >= kFewestStatesToShare;
    while (shares && std::ssize(workers_) < plan_.jobs) add_worker();
    std::vector<std::future<void>> helpers;
    for (std::size_t i = 1; shares && i < workers_.size(); ++i) {
        helpers.push_back(std::async(std::launch::async, [this, i] { work_on_level(*workers_[i]); }));
    }
    work_on_level(*workers_[0]);
    for (std::future<void>& helper : helpers) helper.get();
    level_.clear();
    for (const auto& worker : workers_) {
        states_ += std::ssize(worker->found);
        if (!ended_) level_.insert(level_.end(), worker->found.begin(), worker->found.end());
        worker->found.clear();
    }
}

/// Finds the transition from a state's parent to it again.
void Search::retrace(Record child, ScheduleBuilder& builder) {
    Worker& worker = *workers_[0];
    const Machine& machine = worker.transitions.machine;
    bool found = false;
    load(worker, child.parent());
    for_each_transition(worker, child.parent(), [&](const Attempt& attempt) {
        if (attempt.outcome != Outcome::Done) return true;
        const Label label = label_of(machine);
        found = (observer_ == nullptr || observer_->follows(label)) && pack(worker, label) == child.bytes();
        return !found;
    });
    if (!found) throw std::logic_error("the search cannot retrace its path to a state");
    builder.add(machine.log);
    builder.rename(worker.transitions.packer.renaming());
}

Schedule Search::run_along(const std::vector<Link>& links, int* stem) {
    ScheduleBuilder builder(layout_.threads, analysis_.setting);
    std::vector<Record> path;
    for (Record state = links.front().from; state; state = state.parent()) path.push_back(state);
    std::for_each(path.rbegin(), path.rend(), [&](Record state) { retrace(state, builder); });
    if (stem != nullptr) *stem = static_cast<int>(builder.schedule().moves.size());
    Worker& worker = *workers_[0];
    for (const Link& link : links) {
        load(worker, link.from);
        for_each_transition(worker, link.from, [&](const Attempt& attempt) {
            if (attempt.ordinal != link.ordinal) return true;
            if (attempt.waiter < 0) builder.add(worker.transitions.machine.log);
            if (attempt.outcome != Outcome::Done) return false;
            worker.transitions.packer.pack(worker.transitions.machine);
            builder.rename(worker.transitions.packer.renaming());
            return false;
        });
    }
    return builder.schedule();
}

}  // namespace smr::concrete
