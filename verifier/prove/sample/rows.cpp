#include "verifier/prove/sample/rows.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

namespace smr::prover {
namespace {

std::vector<Term> terms_of(const Scope& scope) {
    std::vector<Term> terms;
    terms.reserve(scope.atoms.size());
    for (const Atom& atom : scope.atoms) terms.push_back(atom.term);
    return terms;
}

/// Mirrors a square of 64 by 64 bits, by swapping ever smaller corners.
void transpose(std::uint64_t* square) {
    std::uint64_t mask = 0xFFFFFFFF;
    for (unsigned width = 32; width != 0; width /= 2, mask ^= mask << width) {
        for (unsigned line = 0; line < 64; line = (line + width + 1) & ~width) {
            const std::uint64_t swapped = ((square[line] >> width) ^ square[line + width]) & mask;
            square[line] ^= swapped << width;
            square[line + width] ^= swapped;
        }
    }
}

template <class Action>
void for_each_bit(std::size_t word, std::uint64_t bits, const Action& action) {
    for (; bits != 0; bits &= bits - 1) action(word * 64 + std::countr_zero(bits));
}

}  // namespace

bool RowTable::add(std::span<const std::uint64_t> row) {
    std::uint64_t hash = 1;
    for (const std::uint64_t word : row) hash = std::rotl((hash ^ word) * 0x9E3779B97F4A7C15ULL, 27) + (word >> 32U);
    std::uint64_t& recent = recent_[(hash >> 20U) % recent_.size()];
    if (std::exchange(recent, hash) == hash || !hashes_.insert(hash).second) return false;
    for (std::size_t word = 0; word < row.size(); ++word) staged_[64 * word + size_ % 64] = row[word];
    if (++size_ % 64 == 0) flush();
    return true;
}

void RowTable::flush() {
    if (flushed_ == size_) return;
    if (flushed_ % kBlockRows == 0) blocks_.emplace_back(static_cast<std::size_t>(atoms_) * kBlockWords);
    std::uint64_t* const column = blocks_.back().data() + flushed_ % kBlockRows / 64;
    const std::uint64_t low = scramble(flushed_ / 64 * 2 + 1);
    const std::uint64_t high = scramble(flushed_ / 64 * 2 + 2);
    const auto hash = [&](std::uint64_t bits) { return (bits & 0xFFFFFFFF) * low + (bits >> 32U) * high; };
    for (int word = 0; word < words(); ++word) transpose(&staged_[64 * word]);
    for (int atom = 0; atom < atoms_; ++atom) {
        column[atom * kBlockWords] |= staged_[atom];
        true_counts_[atom] += std::popcount(staged_[atom]);
        sums_[atom] += hash(staged_[atom]);
    }
    sum_ += hash(~std::uint64_t{0} >> (64 - (size_ - flushed_)) << (flushed_ % 64));
    std::fill(staged_.begin(), staged_.end(), 0);
    flushed_ = size_;
}

// A pair can be new only if one of its atoms has changed since the row before, so most rows take few looks.
SMR_WIDE_VECTORS bool PairTable::note(std::span<const std::uint64_t> row) {
    const std::size_t words = row.size();
    std::uint64_t news = seen_.empty() ? 1 : 0;
    if (seen_.empty()) seen_.resize(64 * words * 3 * words);
    previous_.resize(words);
    for (std::size_t word = 0; word < words && news == 0; ++word) {
        const std::uint64_t changed = row[word] ^ previous_[word];
        for_each_bit(word, changed & row[word], [&](std::size_t atom) {
            const std::uint64_t* const seen = &seen_[atom * 3 * words];
            for (std::size_t other = 0; other < words; ++other) {
                news |= (row[other] & ~seen[other]) | (~row[other] & ~seen[words + other]);
            }
        });
        for_each_bit(word, changed & ~row[word], [&](std::size_t atom) {
            const std::uint64_t* const seen = &seen_[(atom * 3 + 2) * words];
            for (std::size_t other = 0; other < words; ++other) news |= row[other] & ~seen[other];
        });
    }
    std::copy(row.begin(), row.end(), previous_.begin());
    for (std::size_t atom = 0; news != 0 && atom < 64 * words; ++atom) {
        std::uint64_t* const seen = &seen_[atom * 3 * words];
        const bool is_true = bit_at(row, static_cast<int>(atom));
        for (std::size_t other = 0; other < words; ++other) {
            seen[(is_true ? 0 : 2 * words) + other] |= row[other];
            if (is_true) seen[words + other] |= ~row[other];
        }
    }
    return news != 0;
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

SMR_WIDE_VECTORS int RowTable::count_refuting(std::span<const Literal> clause) const {
    int count = 0;
    for (const std::vector<std::uint64_t>& block : blocks_) {
        std::array<std::uint64_t, kBlockWords> satisfied{};
        for (const Literal literal : clause) {
            const std::uint64_t flip = literal.sign ? 0 : ~std::uint64_t{0};
            for (int word = 0; word < kBlockWords; ++word)
                satisfied[word] |= block[literal.atom * kBlockWords + word] ^ flip;
        }
        for (const std::uint64_t word : satisfied) count += std::popcount(~word);
    }
    // The rest of the last block is rows of false atoms.
    const bool refutes_blank = std::all_of(clause.begin(), clause.end(), [](Literal literal) { return literal.sign; });
    return count - (refutes_blank ? static_cast<int>(blocks_.size()) * kBlockRows - size_ : 0);
}

double RowTable::weakness(std::span<const Literal> clause) const {
    double chance = 1;
    for (const Literal literal : clause.size() > 1 ? clause : std::span<const Literal>()) {
        const int times_true = true_counts_[literal.atom];
        chance *= (1.0 + (literal.sign ? size_ - times_true : times_true)) / (1.0 + size_);
    }
    return -std::log2(chance);
}

Ranges ranges_of(const System& system, const Scope& scope, const smt::Layout& layout) {
    const Signature& signature = system.signature;
    Ranges ranges;
    system.terms.visit(terms_of(scope), [&](Term term) {
        const smt::Node& node = system.terms[term];
        if (term == signature.u) ranges.threads = layout.threads() - 1;
        if (term == signature.m) ranges.second_addresses = layout.addresses();
        if (node.op != smt::Op::Apply) return;
        ranges.reads |= mask_of(node.value);
        if (!node.args.empty() && node.args.back() == signature.i)
            ranges.indices = std::max(ranges.indices, system.terms.functions()[node.value].length + 1);
    });
    return ranges;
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
