// Random runs, guided by novelty. A state in which some thread has a view that none had before is saved, and each walk
// sets out from a saved state that has seldom been tried. So a run is built up from rare event to rare event, and
// reaches faults that need more operations than an exhaustive search can afford.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "verifier/explore/search/schedule_builder.h"
#include "verifier/explore/search/transitions.h"
#include "verifier/explore/search/views.h"

namespace smr::concrete {

struct WalkPlan {
    int threads = 2;
    InputValues values;
    int spare_addresses = 8;  ///< How many may be known at once, beyond those that `init` and the threads start with.
    Detail detail;
    std::uint64_t seed = 1;
};

class Walker {
  public:
    Walker(const Model& model, const Analysis& analysis, const WalkPlan& plan);

    /// One short walk. The schedule, if it meets a fault.
    std::optional<Schedule> walk();

    [[nodiscard]] const Machine& machine() const { return transitions_.machine; }
    [[nodiscard]] std::int64_t steps() const { return steps_; }
    /// The steps since the latest new view.
    [[nodiscard]] std::int64_t dry_steps() const { return steps_ - latest_news_; }

  private:
    /// The way to a state is stored as the seed of the walk that found it.
    struct Leg {
        int from = -1;  ///< A saved state, or -1 for the one before `init`.
        std::uint64_t seed = 0;
        int length = 0;
    };
    struct Saved {
        std::string bytes;
        Leg leg;
        int depth = 0;
        int handicap = 0;  ///< It starts at the state's size, and rises with each try.
    };

    /// Calls `after(length)` after each transition, until that is false. Returns the length at which it met a fault.
    template <class After>
    std::optional<int> follow(int from, std::uint64_t seed, const After& after);
    int pick_start();
    bool has_new_view();
    Schedule schedule_of(const Leg& last);

    const Layout layout_;
    Transitions transitions_;
    Viewer viewer_;
    Random random_;
    int spare_addresses_;
    int most_rows_ = 0;
    absl::flat_hash_set<std::uint64_t> views_;
    std::vector<Saved> saved_;
    std::size_t saved_bytes_ = 0;
    World before_;
    std::int64_t steps_ = 0;
    std::int64_t latest_news_ = 0;
};

}  // namespace smr::concrete
