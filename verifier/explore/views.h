// What a thread sees of a state, in outline: where it is, and how its pointers, their objects and their neighbours
// relate. There are far fewer views than states, and a fault is nearly always a few steps from a rare one.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/explore/analysis.h"
#include "verifier/explore/layout.h"
#include "verifier/explore/packer.h"

namespace smr::concrete {

class Viewer {
  public:
    /// Numbers of a magnitude beyond `ceiling` look alike, but for how they compare with the thread's own.
    Viewer(const Layout& layout, const Analysis& analysis, Word ceiling);

    std::uint64_t view(const State& state, int thread, const Frame& frame);

  private:
    void see(Word word);
    void see_number(Word number);
    void see_pointer(Word pointer);
    void see_fields(int address);

    const Layout& layout_;
    const Word ceiling_;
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
