// The transitions of every search: several steps of one thread at once.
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

class Transitions {
  public:
    /// The layout and the analysis must outlive it.
    Transitions(const Layout& layout, const Analysis& analysis, InputValues values);

    /// Takes one transition of a thread, of Move::kInit or of Move::kScheme in `machine.state`, as its chooser decides.
    Outcome take(int mover);

    /// Whether the scheme's frees are transitions of their own.
    [[nodiscard]] bool scheme_moves() const;

    Machine machine;
    Packer packer;

  private:
    Outcome step(int thread);
    Outcome free_one();
    Outcome update(int thread);
    Outcome flush_private_stores(int thread);
    [[nodiscard]] bool is_private(Word pointer, int thread) const;
    [[nodiscard]] Mobility mobility(int thread);

    const Layout& layout_;
    const Analysis& analysis_;
    std::vector<int> passed_;
    std::vector<Word> frame_;
};

}  // namespace smr::concrete
