// Ending an engine early.
#pragma once

#include <atomic>

namespace smr {

/// Raised by another thread on a time-out, an interrupt, a memory limit, or when another engine has the answer. An
/// engine looks at it every few milliseconds, and then returns what it has learned.
class Stop {
  public:
    Stop() = default;
    /// A stop that is also raised when `outer` is.
    explicit Stop(const Stop* outer) : outer_(outer) {}

    void raise() { raised_.store(true, std::memory_order_relaxed); }
    [[nodiscard]] bool raised() const {
        return raised_.load(std::memory_order_relaxed) || (outer_ != nullptr && outer_->raised());
    }

  private:
    std::atomic<bool> raised_ = false;
    const Stop* outer_ = nullptr;
};

}  // namespace smr
