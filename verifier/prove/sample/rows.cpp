#include "verifier/prove/sample/rows.h"

#include <bit>
#include <cmath>

namespace smr::prover {
namespace {

std::vector<Term> terms_of(const Scope& scope) {
    std::vector<Term> terms;
    terms.reserve(scope.atoms.size());
    for (const Atom& atom : scope.atoms) terms.push_back(atom.term);
    return terms;
}

}  // namespace

bool RowTable::add(std::span<const std::uint64_t> row) {
    std::uint64_t hash = 1;
    for (const std::uint64_t word : row) hash = std::rotl((hash ^ word) * 0x9E3779B97F4A7C15ULL, 27) + (word >> 32U);
    if (!hashes_.insert(hash).second) return false;
    sum_ += hash;
    if (size_ % kBlockRows == 0) blocks_.emplace_back(static_cast<std::size_t>(atoms_) * kBlockWords);
    std::uint64_t* const column = blocks_.back().data() + size_ % kBlockRows / 64;
    const std::uint64_t bit = std::uint64_t{1} << (size_++ % 64);
    for (std::size_t word = 0; word < row.size(); ++word) {
        for (std::uint64_t rest = row[word]; rest != 0; rest &= rest - 1) {
            const std::size_t atom = word * 64 + std::countr_zero(rest);
            column[atom * kBlockWords] |= bit;
            ++true_counts_[atom];
            sums_[atom] += hash;
        }
    }
    return true;
}

Row RowTable::row(int index) const {
    Row row(words());
    const std::uint64_t* const column = blocks_[index / kBlockRows].data() + index % kBlockRows / 64;
    for (int atom = 0; atom < atoms_; ++atom) {
        row[atom / 64] |= ((column[atom * kBlockWords] >> (index % 64)) & 1U) << (atom % 64);
    }
    return row;
}

SMR_WIDE_VECTORS std::optional<int> RowTable::refute(std::span<const Literal> clause, int first) const {
    for (int block = first / kBlockRows; block < static_cast<int>(blocks_.size()); ++block) {
        std::array<std::uint64_t, kBlockWords> satisfied{};
        for (const Literal literal : clause) {
            const std::uint64_t* const column = blocks_[block].data() + literal.atom * kBlockWords;
            const std::uint64_t flip = literal.sign ? 0 : ~std::uint64_t{0};
            for (int word = 0; word < kBlockWords; ++word) satisfied[word] |= column[word] ^ flip;
        }
        for (int word = 0; word < kBlockWords; ++word) {
            if (~satisfied[word] == 0) continue;
            const int index = block * kBlockRows + word * 64 + std::countr_one(satisfied[word]);
            return index < size_ ? std::optional(index) : std::nullopt;
        }
    }
    return std::nullopt;
}

double RowTable::weakness(std::span<const Literal> clause) const {
    double chance = 1;
    for (const Literal literal : clause.size() > 1 ? clause : std::span<const Literal>()) {
        const int times_true = true_counts_[literal.atom];
        chance *= (1.0 + (literal.sign ? size_ - times_true : times_true)) / (1.0 + size_);
    }
    return -std::log2(chance);
}

RowReader::RowReader(const System& system, const Scope& scope, const smt::Layout& layout)
    : atoms_(system.terms, layout, terms_of(scope),
             std::array{system.signature.self, system.signature.u, system.signature.m, system.signature.i},
             system.signature.n),
      addresses_(layout.addresses()),
      words_((scope.atoms.size() + 63) / 64),
      varying_(2 * words_),
      rows_(addresses_ * words_) {
    for (int atom = 0; atom < static_cast<int>(scope.atoms.size()); ++atom) {
        (atoms_.varies(atom) ? varying_[atom / 32] : uniform_).push_back(atom);
    }
}

SMR_WIDE_VECTORS void RowReader::read(const World& world, Word self, Word u, Word m, Word i) {
    atoms_.set(0, self);
    atoms_.set(1, u);
    atoms_.set(2, m);
    atoms_.set(3, i);
    atoms_.run(world);
    Row common(words_);
    std::uint64_t* const bits = common.data();
    for (const unsigned atom : uniform_)
        bits[atom / 64] |= static_cast<std::uint64_t>(atoms_.word(atom) & 1) << (atom % 64);
    for (int base = 0; base < addresses_; base += smt::kLanes) {
        atoms_.run_lanes(world, base);
        for (std::size_t word = 0; word < words_; ++word) {
            smt::Lanes halves[2]{};
            for (std::size_t half = 0; half < 2; ++half) {
                for (const unsigned atom : varying_[2 * word + half]) {
                    halves[half] |= atoms_.lanes(atom) & static_cast<Word>(1U << (atom % 32));
                }
            }
            for (int lane = 0; lane < smt::kLanes; ++lane) {
                const std::uint64_t high = static_cast<std::uint32_t>(halves[1][lane]);
                rows_[(base + lane) * words_ + word] =
                    bits[word] | high << 32U | static_cast<std::uint32_t>(halves[0][lane]);
            }
        }
    }
}

}  // namespace smr::prover
