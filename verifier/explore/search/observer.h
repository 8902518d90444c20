// A property other than memory safety, as something that watches the one search.
#pragma once

#include <cstdint>
#include <optional>

#include "verifier/explore/machine/label.h"
#include "verifier/explore/search/state_store.h"

namespace smr::concrete {

class Search;

/// A transition, as its source and its place among those that the search tries from there.
struct Link {
    Record from;
    int ordinal = 0;
};

/// The members that take a `worker`, and those that are const, are called from several threads at once.
class Observer {
  public:
    /// What the search does for it.
    struct Needs {
        bool tags = false;     ///< Keep a tag as part of each state. It is 0 at first.
        bool numbers = false;  ///< Keep room for Record::number.
        bool waits = false;    ///< Give a blocked thread a transition.
    };

    explicit Observer(Needs needs) : needs(needs) {}
    Observer(const Observer&) = delete;
    Observer& operator=(const Observer&) = delete;
    virtual ~Observer() = default;

    const Needs needs;

    /// Whether to go on from a state.
    virtual bool enters(int /*worker*/, Record /*state*/, const World& /*world*/) { return true; }
    [[nodiscard]] virtual bool follows(const Label& /*label*/) const { return true; }
    /// The tag after a transition whose target has been renamed so. Nothing if it breaks the property, which ends the
    /// search.
    virtual std::optional<int> tag_after(int /*worker*/, int tag, const Label& /*label*/,
                                         const Renaming& /*renaming*/) {
        return tag;
    }
    virtual void note(int /*worker*/, Link /*link*/, const Label& /*label*/, Record /*target*/) {}
    /// Called when all states at one depth have been expanded, while no worker runs. False ends the search.
    virtual bool goes_deeper(Search& /*search*/) { return true; }
    /// Roughly the bytes that it holds.
    [[nodiscard]] virtual std::int64_t memory() const { return 0; }
};

}  // namespace smr::concrete
