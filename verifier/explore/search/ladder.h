// The order in which the search for violations tries bounds: always those that promise to be cheapest, and none before
// all that lie within them. Bounds grow in one respect at a time, so uneven ones, such as seven operations against one,
// come long before even ones of that size.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "verifier/explore/bounds.h"

namespace smr::concrete {

struct Rung {
    Bounds bounds;
    std::int64_t work = 0;  ///< What their search has taken, or is expected to.

    /// The work that the search may take before cheaper ones get their turn.
    [[nodiscard]] std::int64_t allowance() const;
};

class Ladder {
  public:
    /// Without `keys_matter`, the number of keys stays 1.
    explicit Ladder(bool keys_matter);

    /// The bounds to search next, if any are left. They are not offered again unless they are postponed.
    std::optional<Rung> next();
    /// Their search ran out of its allowance.
    void postpone(Rung rung);
    /// They hold no fault.
    void finish(const Bounds& bounds, std::int64_t work);

    /// The finished bounds that lie within no other.
    [[nodiscard]] std::vector<Bounds> finished() const;

  private:
    void offer(const Bounds& bounds);

    bool keys_matter_;
    std::vector<Rung> waiting_;
    std::vector<Rung> finished_;
};

}  // namespace smr::concrete
