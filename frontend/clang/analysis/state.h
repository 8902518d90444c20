// The cells that are followed along the paths and differ from their first value. The key ~object says that a variable
// is within its lifetime. States are copied at each branch and call, so one is a sorted vector.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "frontend/clang/analysis/values.h"

namespace smr::compiled {

class State {
  public:
    using Entry = std::pair<int, ValueId>;

    /// Null if the key is not there.
    [[nodiscard]] const ValueId* find(int key) const {
        const auto at = std::ranges::lower_bound(entries, key, {}, &Entry::first);
        return at != entries.end() && at->first == key ? &at->second : nullptr;
    }
    void set(int key, ValueId value) {
        const auto at = std::ranges::lower_bound(entries, key, {}, &Entry::first);
        (at != entries.end() && at->first == key ? at : entries.emplace(at, key, 0))->second = value;
    }
    void erase(int key) {
        const auto at = std::ranges::lower_bound(entries, key, {}, &Entry::first);
        if (at != entries.end() && at->first == key) entries.erase(at);
    }
    bool operator==(const State&) const = default;

    std::vector<Entry> entries;
};

}  // namespace smr::compiled
