// The transitions of a search for faults: several steps of one thread at once.
//
// A transition takes the steps that may be delayed, then one more, then those that may be advanced. Any faulty run can
// be reordered into such blocks, so no other thread needs a turn within one. Every thread still gets its turn in every
// state, so none is ever ignored, and the successors of a state do not depend on the order of the search.
#pragma once

#include <vector>

#include "verifier/explore/machine/machine.h"
#include "verifier/explore/search/analysis.h"
#include "verifier/explore/search/packer.h"

namespace smr::concrete {

/// Whether an object is allocated and only this thread's locals point to it. Then no other thread can get at it until
/// this one moves.
bool is_private(const Layout& layout, const Packer& packer, const State& state, int address, int thread);

class Transitions {
  public:
    /// The layout and the analysis must outlive it.
    Transitions(const Layout& layout, const Analysis& analysis, InputValues values);

    /// Takes one transition of a thread, of Move::kInit or of Move::kScheme in `machine.state`, as its chooser decides.
    Outcome take(int mover);

    /// Whether a thread has anything left to run.
    [[nodiscard]] bool is_active(const State& state, int thread) const;
    /// Whether the scheme's frees are transitions of their own.
    [[nodiscard]] bool scheme_moves() const;

    Machine machine;
    Packer packer;

  private:
    Outcome step(int thread);
    Outcome free_one();
    [[nodiscard]] Mobility mobility(int thread);

    const Layout& layout_;
    const Analysis& analysis_;
    std::vector<int> passed_;
};

}  // namespace smr::concrete
