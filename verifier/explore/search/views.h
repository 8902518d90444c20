// What a thread sees of a state, in outline: where it is, and how its pointers, their objects and their neighbours
// relate. There are far fewer views than states, and a fault is nearly always a few steps from a rare one.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/explore/machine/layout.h"
#include "verifier/explore/search/analysis.h"
#include "verifier/explore/search/packer.h"

namespace smr::concrete {

/// How much a view shows. Too little hides progress, and too much buries it among views that lead nowhere.
struct Detail {
    Word ceiling = 4;  ///< Numbers beyond it look alike, but for how they compare with the thread's own.
    bool fields = true;
};

class Viewer {
  public:
    Viewer(const Layout& layout, const Analysis& analysis, Detail detail);

    std::uint64_t view(const State& state, int thread, const Frame& frame);

  private:
    void see(Word word);
    void see_number(Word number);
    void see_pointer(Word pointer);
    void see_fields(int address);

    const Layout& layout_;
    const Detail detail_;
    const std::vector<int> global_numbers_;
    const std::vector<int> field_numbers_;

    // What one call works with.
    const State* state_ = nullptr;
    int thread_ = 0;
    const Frame* frame_ = nullptr;
    std::vector<int> met_;
    std::uint64_t hash_ = 0;
};

}  // namespace smr::concrete
