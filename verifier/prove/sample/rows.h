// The distinct rows of atom values that were seen in one scope. Every row is kept, since the rare ones are those that
// refute false lemmas.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "verifier/prove/predicates/scope.h"
#include "verifier/prove/sample/simulator.h"

namespace smr::prover {

/// One bit for each atom of a scope.
using Row = absl::InlinedVector<std::uint64_t, 12>;

inline bool bit_at(std::span<const std::uint64_t> row, int atom) { return ((row[atom / 64] >> (atom % 64)) & 1U) != 0; }
inline void set_bit(Row& row, int atom) { row[atom / 64] |= std::uint64_t{1} << (atom % 64); }
inline void clear_bit(Row& row, int atom) { row[atom / 64] &= ~(std::uint64_t{1} << (atom % 64)); }

/// An atom of a scope, and the value that makes the literal true.
struct Literal {
    int atom;
    bool sign;
};

class RowTable {
  public:
    explicit RowTable(int atoms) : atoms_(atoms), true_counts_(atoms), sums_(atoms), staged_(64 * words()) {}

    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] int words() const { return (atoms_ + 63) / 64; }
    /// False if it was there. The table must be flushed before it is read again.
    bool add(std::span<const std::uint64_t> row);
    void flush();
    [[nodiscard]] bool value(int index, int atom) const {
        return ((blocks_[index / kBlockRows][atom * kBlockWords + index % kBlockRows / 64] >> (index % 64)) & 1U) != 0;
    }
    [[nodiscard]] Row row(int index) const;
    /// A row, from number `first` on, in which every literal is false.
    [[nodiscard]] std::optional<int> refute(std::span<const Literal> clause, int first = 0) const;
    /// How many such rows there are.
    [[nodiscard]] int count_refuting(std::span<const Literal> clause) const;
    /// Equal for two literals that are true in the same rows, and for others only by rare chance.
    [[nodiscard]] std::uint64_t fingerprint(Literal literal) const {
        return literal.sign ? sums_[literal.atom] : sum_ - sums_[literal.atom];
    }
    /// How unlikely it is, in bits, that a row would refute the clause if its atoms were independent. If that is
    /// unlikely anyway, it means little that none does.
    [[nodiscard]] double weakness(std::span<const Literal> clause) const;
    /// In how many rows the atom is true.
    [[nodiscard]] int count(int atom) const { return true_counts_[atom]; }

  private:
    static constexpr int kBlockWords = 8;
    static constexpr int kBlockRows = 64 * kBlockWords;

    int atoms_;
    std::vector<int> true_counts_;
    std::vector<std::uint64_t> sums_;  ///< For each atom, a hash of its column that is additive over rows.
    std::uint64_t sum_ = 0;
    int size_ = 0;
    int flushed_ = 0;
    absl::flat_hash_set<std::uint64_t> hashes_;
    std::array<std::uint64_t, 512> recent_{};  ///< Most rows were seen a moment ago, and this is in the cache.
    std::vector<std::uint64_t> staged_;        ///< The rows since the last flush: 64 first words, 64 second words, ...
    /// In a block, each atom's values lie side by side, so a clause is tested on 64 rows at a time.
    std::vector<std::vector<std::uint64_t>> blocks_;
};

/// Which values of two atoms have been seen together. A row that adds to that is rare, and worth starting runs from.
class PairTable {
  public:
    /// Whether the row shows a true atom with a value of another for the first time.
    bool note(std::span<const std::uint64_t> row);

  private:
    /// For each atom, three sets: those that were true and those that were false while it was true, and those that were
    /// true while it was false.
    std::vector<std::uint64_t> seen_;
    Row previous_;
};

/// What a scope's atoms read, and over how many values each of their variables but `n` ranges.
struct Ranges {
    FunctionMask reads = 0;
    int threads = 1;
    int second_addresses = 1;
    int indices = 1;
};
Ranges ranges_of(const System& system, const Scope& scope, const smt::Layout& layout);

/// Reads a scope's rows off worlds of one layout.
class RowReader {
  public:
    RowReader(const System& system, const Scope& scope, const smt::Layout& layout);

    /// Reads the rows for all values of `n`.
    void read(const World& world, Word self, Word u, Word m, Word i);
    [[nodiscard]] std::span<const std::uint64_t> row(int n) const { return {&rows_[n * words_], words_}; }

  private:
    smt::Evaluator atoms_;
    int addresses_;
    std::size_t words_;
    std::vector<int> uniform_;
    std::vector<std::vector<int>> varying_;  ///< For each half of a word.
    std::vector<std::uint64_t> rows_;
};

}  // namespace smr::prover
