// The workers share each level of the search. A state keeps only its parent: the moves between the two are found again
// when a fault needs them.
#include "verifier/explore/search/search.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <future>
#include <memory>
#include <mutex>
#include <numeric>
#include <stdexcept>

#include "verifier/explore/search/schedule_builder.h"
#include "verifier/explore/search/state_store.h"
#include "verifier/explore/search/transitions.h"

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

class Search {
  public:
    Search(const Model& model, const Analysis& analysis, const SearchPlan& plan)
        : plan_(plan), layout_(model, static_cast<int>(plan.operations.size())), analysis_(analysis) {
        add_worker();
    }

    SearchResult run() {
        level_.emplace_back();
        for (int depth = 0; !level_.empty() && !ended_; ++depth) {
            const bool suspect =
                depth > kUsualLevels * (operations() + kSpareOperations) && states_ > kMostSuspectStates;
            if (suspect || depth == kMostLevels) {
                fall_short(fmt::format(
                    "runs of {} steps still come to new states, so a loop probably counts without bound", depth));
                break;
            }
            expand_level();
        }
        if (faulty_) result_.fault = schedule_to(*faulty_);
        result_.states = states_;
        result_.reached.resize(layout_.model.code.size());
        for (const auto& worker : workers_) {
            const Machine& machine = worker->transitions.machine;
            for (std::size_t pc = 0; pc < machine.reached.size(); ++pc) result_.reached[pc] |= machine.reached[pc];
            result_.transitions += worker->taken;
            result_.work += machine.work;
        }
        return result_;
    }

  private:
    struct Worker {
        Transitions transitions;
        State source;
        std::vector<Record> found;
        std::int64_t taken = 0;
        std::int64_t next_report = 0;
    };

    [[nodiscard]] int operations() const {
        return std::accumulate(plan_.operations.begin(), plan_.operations.end(), 0);
    }

    void add_worker() { workers_.push_back(std::make_unique<Worker>(Worker{{layout_, analysis_, plan_.values}})); }

    void fall_short(const std::string& why) {
        const std::lock_guard lock(mutex_);
        if (result_.shortfall.empty()) result_.shortfall = why;
    }

    /// Calls `visit(outcome)` for each transition from a stored state, until that is false. The worker's machine then
    /// holds the successor and the log.
    template <class Visit>
    void for_each_transition(Worker& worker, Record from, const Visit& visit) {
        Machine& machine = worker.transitions.machine;
        const auto all_of = [&](int mover) {
            machine.chooser.restart();
            do {
                machine.state = worker.source;
                machine.log.clear();
                machine.work += 1 + std::ssize(machine.state) / kWordsForInstruction;
                if (!visit(worker.transitions.take(mover))) return false;
            } while (machine.chooser.advance());
            return true;
        };
        if (!from) {
            worker.source = layout_.blank(plan_.operations);
            all_of(Move::kInit);
            return;
        }
        worker.transitions.packer.unpack(from.bytes(), worker.source);
        for (int thread = 0; thread < layout_.threads; ++thread) {
            if (worker.transitions.is_active(worker.source, thread) && !all_of(thread)) return;
        }
        if (worker.transitions.scheme_moves()) all_of(Move::kScheme);
    }

    void keep(Worker& worker, Record from) {
        const Machine& machine = worker.transitions.machine;
        if (!from) {
            most_rows_ = std::max(most_rows_, machine.rows() + kSpareAddresses + kAddressesForOperation * operations());
        }
        if (machine.rows() > most_rows_) {
            fall_short(fmt::format("a run holds over {} addresses at once, so a loop probably allocates without bound",
                                   most_rows_ - 1));
            return;
        }
        ++worker.taken;
        const Record added = store_.insert(worker.transitions.packer.pack(machine.state), from);
        if (added) worker.found.push_back(added);
    }

    void check_limits(Worker& worker) {
        const std::int64_t work = worker.transitions.machine.work;
        if (work < worker.next_report) return;
        worker.next_report = work + kWorkBetweenReports;
        const std::int64_t unreported = std::ssize(worker.found);
        const auto queued =
            static_cast<std::int64_t>(sizeof(Record) * (level_.size() + 2 * workers_.size() * unreported));
        if (store_.memory() + queued > plan_.memory) {
            fall_short(fmt::format("the states within these bounds need more than {} MB", plan_.memory >> 20));
            ended_ = true;
        }
        if (&worker == workers_[0].get() && !plan_.proceed(states_ + unreported * std::ssize(workers_), work)) {
            result_.interrupted = true;
            ended_ = true;
        }
    }

    void expand(Worker& worker, Record from) {
        const Machine& machine = worker.transitions.machine;
        const std::int64_t most_work = machine.work + kMostWorkInState;
        for_each_transition(worker, from, [&](Outcome outcome) {
            const auto line = [&] { return layout_.model.code[machine.pc()].position.line; };
            if (outcome == Outcome::Done) keep(worker, from);
            if (outcome == Outcome::Overflow) fall_short(fmt::format("a number outgrows 64 bits near line {}", line()));
            if (outcome == Outcome::Diverged || machine.work > most_work) {
                fall_short(
                    fmt::format("a loop within one step, near line {}, does not end or has too many runs", line()));
                return false;
            }
            if (outcome == Outcome::Fault) {
                const std::lock_guard lock(mutex_);
                if (!faulty_) faulty_ = from;
                ended_ = true;
            }
            check_limits(worker);
            return !ended_;
        });
        check_limits(worker);
    }

    void work_on_level(Worker& worker) {
        try {
            for (std::size_t first = 0; !ended_ && (first = next_.fetch_add(kStatesInBatch)) < level_.size();) {
                const std::size_t last = std::min(first + kStatesInBatch, level_.size());
                for (std::size_t i = first; i < last && !ended_; ++i) expand(worker, level_[i]);
            }
        } catch (const std::bad_alloc&) {
            ended_ = true;
            fall_short("the machine ran out of memory");
        }
    }

    void expand_level() {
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

    Schedule schedule_to(Record faulty) {
        std::vector<Record> path{faulty};
        while (path.back()) path.push_back(path.back().parent());
        Worker& worker = *workers_[0];
        const Machine& machine = worker.transitions.machine;
        Packer& packer = worker.transitions.packer;
        ScheduleBuilder builder(layout_.threads);
        for (std::size_t i = path.size(); i-- > 0;) {
            bool found = false;
            for_each_transition(worker, path[i], [&](Outcome outcome) {
                found = i == 0 ? outcome == Outcome::Fault
                               : outcome == Outcome::Done && packer.pack(machine.state) == path[i - 1].bytes();
                return !found;
            });
            if (!found) throw std::logic_error("the search cannot retrace its path to a fault");
            builder.add(machine.log);
            if (i > 0) builder.rename(packer.renaming());
        }
        return builder.schedule();
    }

    const SearchPlan& plan_;
    const Layout layout_;
    const Analysis& analysis_;
    StateStore store_;
    std::vector<std::unique_ptr<Worker>> workers_;
    std::vector<Record> level_;
    std::int64_t states_ = 0;
    int most_rows_ = 0;

    std::atomic<std::size_t> next_ = 0;
    std::atomic<bool> ended_ = false;
    std::mutex mutex_;  ///< For `faulty_` and the shortfall.
    std::optional<Record> faulty_;
    SearchResult result_;
};

}  // namespace

SearchResult search(const Model& model, const Analysis& analysis, const SearchPlan& plan) {
    return Search(model, analysis, plan).run();
}

}  // namespace smr::concrete
