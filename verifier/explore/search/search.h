// Breadth-first search of all states within bounds, for any memory model and any property.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "verifier/explore/bounds.h"
#include "verifier/explore/search/observer.h"
#include "verifier/explore/search/schedule_builder.h"
#include "verifier/explore/search/transitions.h"

namespace smr::concrete {

struct SearchPlan {
    std::vector<int> operations;  ///< For each thread.
    InputValues values;
    int jobs = 1;
    std::int64_t memory = 0;
    /// Called on the caller's thread every millisecond or so, with the number of states and of instructions run so
    /// far. False ends the search.
    std::function<bool(std::int64_t states, std::int64_t work)> proceed;
    std::optional<World> root;  ///< In place of the state before `init`. No schedule can then be given.
};

struct SearchResult {
    std::optional<Schedule> fault;
    std::optional<Schedule> refutation;  ///< A run whose last transition breaks the observer's property.
    bool interrupted = false;
    std::string shortfall;  ///< Why some runs could not be followed; empty if all could.
    std::vector<std::uint8_t> reached;
    std::optional<int> beyond_limit;  ///< As in a Machine.
    bool filled = false;              ///< As Memory::has_filled.
    std::int64_t states = 0;
    std::int64_t transitions = 0;
    std::int64_t work = 0;

    [[nodiscard]] bool complete() const { return !fault && !refutation && !interrupted && shortfall.empty(); }
};

/// The threads of a search within bounds. Callbacks get one more, which calls no operation.
std::vector<int> threads_for(const Model& model, std::vector<int> operations);

class Search {
  public:
    /// All must outlive it. The observer may be null.
    Search(const Model& model, const Analysis& analysis, const SearchPlan& plan, Observer* observer = nullptr);

    SearchResult run();

    /// A shortest run to the first link's source, and then the links. `stem` is set to the number of moves before them.
    Schedule run_along(const std::vector<Link>& links, int* stem = nullptr);

  private:
    struct Worker {
        Transitions transitions;
        int index = 0;
        World source;
        int tag = 0;
        std::string tagged;
        std::vector<Record> found;
        std::int64_t taken = 0;
        std::int64_t next_report = 0;
    };
    /// A transition that has just been tried. The worker's machine holds the successor and the log.
    struct Attempt {
        Outcome outcome;
        int ordinal;
        int waiter = -1;  ///< For the transition of a blocked thread, that thread.
    };

    [[nodiscard]] int operations() const;
    void add_worker();
    void fall_short(const std::string& why);
    void end_at(std::optional<Link>& finding, Link link);
    void load(Worker& worker, Record state);
    template <class Visit>
    void for_each_transition(Worker& worker, Record from, const Visit& visit);
    std::optional<std::string_view> pack(Worker& worker, const Label& label);
    void keep(Worker& worker, Link link);
    Record add(Worker& worker, std::string_view bytes, Record parent);
    void keep_observed(Worker& worker, Link link);
    void check_limits(Worker& worker);
    void expand(Worker& worker, Record from);
    void work_on_level(Worker& worker);
    void expand_level();
    void retrace(Record child, ScheduleBuilder& builder);
    void gather();

    const SearchPlan& plan_;
    const Layout layout_;
    const Analysis& analysis_;
    Observer* const observer_;
    const Observer::Needs needs_;
    StateStore store_;
    std::vector<std::unique_ptr<Worker>> workers_;
    std::vector<Record> level_;
    std::int64_t states_ = 0;
    int most_rows_ = 0;

    std::atomic<std::size_t> next_ = 0;
    std::atomic<bool> ended_ = false;
    std::mutex mutex_;  ///< For the findings and the shortfall.
    std::optional<Link> faulty_;
    std::optional<Link> refuting_;
    SearchResult result_;
};

}  // namespace smr::concrete
