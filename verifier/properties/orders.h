// All ways to order a history, as a deterministic automaton that is built on demand.
//
// An order is summed up by the reference's state after it, and by the result that it gave each pending operation, if
// any. A state of the automaton is the set of these for a history, so a history has no order exactly when its set is
// empty. That needs no linearization points, and histories with the same set have the same futures, so a search merges
// them.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <map>
#include <optional>
#include <set>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "verifier/properties/matching.h"
#include "verifier/properties/reference.h"

namespace smr::properties {

/// What a program is held against.
struct Specification {
    const Model& model;
    std::string name;  ///< Such as "a stack".
    Model reference;
    Matching matching;
};

/// Takes the values of --linearizable and --match. Throws InputError.
Specification specify(const Model& model, const std::string& reference, const std::string& match);

class Orders {
  public:
    using Word = concrete::Word;

    /// The state for the empty history.
    static constexpr int kStart = 0;

    /// The specification must outlive it.
    Orders(const Specification& specification, int threads);

    int after_call(int state, int thread, int operation, const std::vector<Word>& arguments);
    /// Nothing if no order gives this result. A thread that is in no matched operation changes nothing.
    std::optional<int> after_return(int state, int thread, Word result);
    /// `threads` holds the old index for each new one.
    int renamed(int state, const std::vector<int>& threads);

    /// The results that some order gives the thread's operation.
    [[nodiscard]] std::set<Word> results(int state, int thread) const;
    /// Roughly the bytes in use.
    [[nodiscard]] std::int64_t memory() const { return memory_; }

  private:
    using Call = std::pair<int, std::vector<Word>>;
    struct Order {
        int reference;
        std::vector<std::optional<Word>> results;  ///< For each thread.
        auto operator<=>(const Order&) const = default;
    };
    struct Summary {
        std::vector<std::optional<Call>> pending;  ///< For each thread.
        std::set<Order> orders;
        bool operator<(const Summary& other) const {
            return std::tie(pending, orders) < std::tie(other.pending, other.orders);
        }
    };

    [[nodiscard]] Word comparable(int operation, Word result) const;
    void extend(Summary& summary);
    int number(Summary summary);

    const Specification& specification_;
    Reference reference_;
    std::map<Summary, int> numbers_;
    std::vector<const Summary*> summaries_;
    absl::flat_hash_map<std::tuple<int, int, Call>, int> calls_;
    absl::flat_hash_map<std::tuple<int, int, Word>, int> returns_;
    absl::flat_hash_map<std::pair<int, std::uint64_t>, int> renamings_;
    std::int64_t memory_ = 0;
};

}  // namespace smr::properties
