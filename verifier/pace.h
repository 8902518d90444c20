// How the search for violations and the prover share the processor.
//
// Most faults are found within moments, and most proofs are not, so the search starts as an equal and then falls back
// to a small share. That only decides when each engine runs, and never what it finds.
#pragma once

#include <condition_variable>
#include <mutex>

namespace smr {

/// The processor seconds that the search may have used once the prover has worked this long.
double search_allowance(double prover_seconds);

/// The processor time of the calling thread.
double thread_seconds();

class Pace {
  public:
    /// With `one_core` the engines take turns. Otherwise they run at once, and the search sleeps when it is ahead.
    explicit Pace(bool one_core);

    /// The search calls this often. It returns when the search may go on.
    void before_searching();

    /// The prover calls this now and then. It returns when the prover may go on.
    void before_proving();

    /// Until `start_sharing`, the search does work that the verdict must wait for anyway, so nothing holds it back.
    void favour_search();
    /// The search calls this.
    void start_sharing();

    void prover_ended();
    void search_ended();

  private:
    /// Processor time, and not wall time, so that the shares hold on a busy machine too.
    [[nodiscard]] double allowance() const;

    const bool one_core_;
    const double start_;
    std::mutex mutex_;
    std::condition_variable changed_;
    bool proving_ = true;
    bool searching_ = true;
    bool favoured_ = false;
    double spared_ = 0;   ///< What the search used while it was favoured.
    double used_ = 0;     ///< By the search.
    double granted_ = 0;  ///< To the search, on one core.
};

}  // namespace smr
