// Finds short clauses that are true on every sample of a scope and false on one given row. Such a clause is a set of
// atoms that meets each sample's difference from that row: a hitting set. The search runs on a few working rows, tests
// its winners on all rows, and takes on those that refute them.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>
#include <vector>

#include "verifier/prove/sample/rows.h"

namespace smr::prover {

class Separator {
  public:
    explicit Separator(const RowTable& table) : table_(table) {}

    /// Calls `found` with clauses of exactly `size` usable atoms, none of which could be left out, until it answers
    /// false or the effort is spent. Each starts with the `given` literal, if there is one, which is not counted.
    void search(std::span<const std::uint64_t> row, const Row& usable, int size, std::optional<Literal> given,
                const std::function<bool(std::span<const Literal>)>& found);

  private:
    [[nodiscard]] const std::uint64_t* difference(int index) const { return &differences_[index * words_]; }
    void add_difference(const Row& sample);
    void descend(Row allowed);
    void choose(int atom, const Row& allowed);
    void finish(Row allowed, int last_choice);
    std::optional<int> refute(std::span<const Literal> clause);
    bool is_minimal();

    const RowTable& table_;
    std::vector<Row> working_;
    /// For the clauses that no row refuted: how many rows there were. The same few are found again and again.
    absl::flat_hash_map<std::uint64_t, int> survivors_;

    std::size_t words_ = 0;
    std::size_t size_ = 0;
    std::span<const std::uint64_t> row_;
    Row usable_;
    std::size_t given_ = 0;
    const std::function<bool(std::span<const Literal>)>* found_ = nullptr;
    std::vector<std::uint64_t> differences_;
    std::vector<std::vector<int>> unmet_;  ///< For each depth, the differences that no chosen atom meets.
    std::vector<Literal> chosen_;
    std::int64_t effort_ = 0;
};

}  // namespace smr::prover
