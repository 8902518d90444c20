// Where a machine's decisions come from, and the record of those that it took.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "verifier/explore/machine/layout.h"
#include "verifier/semantics/schedule.h"

namespace smr::concrete {

/// Mixes a word into a hash. Unlike a library's hashes it is the same in every process, so searches can be repeated.
constexpr std::uint64_t mix(std::uint64_t hash, Word word) {
    hash = (hash ^ static_cast<std::uint64_t>(word)) * 0x9e3779b97f4a7c15ULL + 1;
    return hash ^ (hash >> 29U);
}

/// A generator whose whole state is one word, so that a random run can be stored as its seed.
class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(mix(mix(0, static_cast<Word>(seed)), 1)) {}
    std::uint64_t next() { return mix(mix(++state_, 0), 0); }
    int below(int count) { return static_cast<int>(((next() >> 32U) * static_cast<std::uint64_t>(count)) >> 32U); }

  private:
    std::uint64_t state_;
};

/// Goes through every combination of the decisions of some code that is run again and again, like an odometer.
class Chooser {
  public:
    /// One of 0 to `count` - 1.
    int pick(int count) {
        if (count == 1) return 0;
        if (random_ != nullptr) return random_->below(count);
        if (asked_ == digits_.size()) digits_.push_back({0, count});
        return digits_[asked_++].index;
    }

    /// The same, but a random pick is 0 at least every other time.
    int pick_leaning(int count) { return random_ != nullptr && count > 1 && random_->below(2) == 0 ? 0 : pick(count); }

    /// Prepares the next run. False if there is none, and then it starts afresh.
    bool advance() {
        asked_ = 0;
        while (!digits_.empty() && ++digits_.back().index == digits_.back().count) digits_.pop_back();
        return !digits_.empty();
    }

    void restart() {
        asked_ = 0;
        digits_.clear();
    }

    /// From now on it picks at random; null undoes that.
    void draw_from(Random* random) { random_ = random; }

  private:
    struct Digit {
        int index;
        int count;
    };
    std::vector<Digit> digits_;
    std::size_t asked_ = 0;
    Random* random_ = nullptr;
};

/// One entry in a machine's log. The kind tells how to translate the value when threads or addresses are renamed.
struct Decision {
    enum class Kind : std::uint8_t {
        Mover,    ///< Opens a move: a thread, Move::kInit or Move::kScheme.
        Flusher,  ///< Is a move: the thread whose buffer is flushed.
        Number,   ///< An arm or a number.
        Age,      ///< Under C11, how many of the newest writes to its place an access comes before.
        Address,  ///< An address without a mark bit.
        Pointer,
        Freer,     ///< The thread that frees for the scheme, or -1.
        Deferred,  ///< Garbage for the word `offset` of the address `value`, left open for now.
        Settles,   ///< The next entry is the garbage that was left open for that word.
    };
    Kind kind;
    Word value;
    int pc = 0;
    int offset = 0;
};

using Log = std::vector<Decision>;

/// The moves of a log as they stand. It must hold no deferred garbage.
inline std::vector<Move> moves_of(const Log& log) {
    std::vector<Move> moves;
    for (const Decision& decision : log) {
        if (decision.kind == Decision::Kind::Mover || decision.kind == Decision::Kind::Flusher) {
            moves.push_back({static_cast<int>(decision.value), {}, decision.kind == Decision::Kind::Flusher});
        } else {
            moves.back().choices.push_back(decision.value);
        }
    }
    return moves;
}

}  // namespace smr::concrete
