// How the search for violations and the prover share the processor.
//
// Most faults are found within moments, and most proofs are not, so the search starts as an equal and then falls back
// to a small share. That only decides when each engine runs, and never what it finds.
//
// How far the search gets in all is counted in work, and grows with the prover's. So it is the same on every machine,
// and little of it is left when the prover gives up.
#pragma once

#include <condition_variable>
#include <cstdint>
#include <mutex>

namespace smr {

/// The processor seconds that the search may have used once the prover has worked this long.
double search_allowance(double prover_seconds);

/// The instructions that the search may run once the prover has taken this many turns.
std::int64_t search_ration(std::int64_t prover_turns);

/// The processor time of the calling thread.
double thread_seconds();

class Pace {
  public:
    /// With `one_core` the engines take turns. Otherwise they run at once, and the search sleeps when it is ahead.
    explicit Pace(bool one_core);

    /// The search calls this often. It returns when the search may go on, or false if it has had all of its ration.
    bool before_searching(std::int64_t work);

    /// The prover calls this now and then. It returns when the prover may go on.
    void before_proving(std::int64_t turns);

    /// Until `start_sharing`, the search does work that the verdict must wait for anyway, so nothing holds it back.
    void favour_search();
    /// The search calls this.
    void start_sharing();

    void prover_ended();
    void search_ended();

  private:
    /// Processor time, and not wall time, so that the shares hold on a busy machine too.
    [[nodiscard]] double allowance() const;
    [[nodiscard]] bool has_ration_left() const { return favoured_ || work_ <= search_ration(turns_); }
    [[nodiscard]] bool may_search(double allowed) const;

    const bool one_core_;
    const double start_;
    std::mutex mutex_;
    std::condition_variable changed_;
    bool proving_ = true;
    bool searching_ = true;
    bool favoured_ = false;
    std::int64_t turns_ = 0;
    std::int64_t work_ = 0;
    double spared_ = 0;   ///< What the search used while it was favoured.
    double used_ = 0;     ///< By the search.
    double granted_ = 0;  ///< To the search, on one core.
};

}  // namespace smr
