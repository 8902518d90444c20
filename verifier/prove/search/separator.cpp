#include "verifier/prove/search/separator.h"

#include <algorithm>
#include <bit>
#include <numeric>

#include "verifier/prove/tunables.h"

namespace smr::prover {
namespace {

constexpr int kFarthest = 127;

int count_common(const std::uint64_t* a, const Row& b) {
    int count = 0;
    for (std::size_t word = 0; word < b.size(); ++word) count += std::popcount(a[word] & b[word]);
    return count;
}

/// Removes the lowest bit and gives its number, or -1.
int take_lowest(Row& row) {
    for (std::size_t word = 0; word < row.size(); ++word) {
        if (row[word] == 0) continue;
        const int bit = std::countr_zero(row[word]);
        row[word] &= row[word] - 1;
        return static_cast<int>(word) * 64 + bit;
    }
    return -1;
}

}  // namespace

void Separator::add_difference(const Row& sample) {
    for (std::size_t word = 0; word < words_; ++word)
        differences_.push_back((sample[word] ^ row_[word]) & usable_[word]);
}

void Separator::search(std::span<const std::uint64_t> row, const Row& usable, int size, std::optional<Literal> given,
                       const std::function<bool(std::span<const Literal>)>& found) {
    words_ = row.size();
    given_ = given ? 1 : 0;
    size_ = size + given_;
    row_ = row;
    usable_ = usable;
    if (given) set_bit(usable_, given->atom);
    found_ = &found;
    effort_ = kEffortOfASeparation;
    if (working_.empty() && table_.size() > 0) working_.push_back(table_.row(0));
    const std::uint64_t* const mask = usable_.data();
    // The nearest rows say the most, so they come first. One that does not differ at all leaves no clause to find.
    differences_.resize(working_.size() * words_);
    std::vector<int> distances(working_.size());
    std::array<int, kFarthest + 2> starts{};
    for (std::size_t index = 0; index < working_.size(); ++index) {
        const std::uint64_t* const sample = working_[index].data();
        std::uint64_t* const bits = &differences_[index * words_];
        int distance = 0;
        for (std::size_t word = 0; word < words_; ++word) {
            bits[word] = (sample[word] ^ row[word]) & mask[word];
            distance += std::popcount(bits[word]);
        }
        if (distance == 0) return;
        distances[index] = std::min(distance, kFarthest);
        ++starts[distances[index] + 1];
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    unmet_.resize(size_);
    unmet_[0].resize(working_.size());
    for (int index = 0; index < static_cast<int>(working_.size()); ++index)
        unmet_[0][starts[distances[index]]++] = index;
    chosen_.clear();
    if (given) {
        Row allowed = usable;
        clear_bit(allowed, given->atom);
        choose(given->atom, allowed);
    } else if (size == 1) {
        finish(usable, -1);
    } else {
        descend(usable);
    }
}

void Separator::descend(Row allowed) {
    const std::size_t depth = chosen_.size();
    const std::vector<int>& unmet = unmet_[depth];
    if (unmet.empty()) return;
    int witness = unmet[0];
    int fewest = count_common(difference(witness), allowed);
    for (std::size_t place = 1; place < std::min(unmet.size(), kRowsToBranchOn); ++place) {
        const int count = count_common(difference(unmet[place]), allowed);
        if (count < fewest) std::tie(witness, fewest) = std::pair(unmet[place], count);
    }
    Row options = allowed;
    for (std::size_t word = 0; word < words_; ++word) options[word] &= difference(witness)[word];
    for (int atom = take_lowest(options); atom >= 0 && effort_ > 0; atom = take_lowest(options)) {
        allowed[atom / 64] &= ~(std::uint64_t{1} << (atom % 64));
        choose(atom, allowed);
    }
}

void Separator::choose(int atom, const Row& allowed) {
    const std::size_t depth = chosen_.size();
    const std::vector<int>& unmet = unmet_[depth];
    chosen_.push_back({atom, !bit_at(row_, atom)});
    if (chosen_.size() + 1 == size_) {
        finish(allowed, atom);
    } else {
        std::vector<int>& left = unmet_[depth + 1];
        left.resize(unmet.size());
        const std::uint64_t* const column = &differences_[atom / 64];
        std::size_t count = 0;
        for (const int index : unmet) {  // without a branch, which would go either way
            left[count] = index;
            count += ~column[index * words_] >> (atom % 64) & 1U;
        }
        left.resize(count);
        effort_ -= static_cast<std::int64_t>(unmet.size());
        descend(allowed);
    }
    chosen_.pop_back();
}

/// The last atom must meet every difference that is left.
void Separator::finish(Row allowed, int last_choice) {
    const std::size_t depth = last_choice < 0 ? 0 : chosen_.size() - 1;
    std::uint64_t* const options = allowed.data();
    const auto narrow = [&](int index) {
        std::uint64_t any = 0;
        for (std::size_t word = 0; word < words_; ++word) any |= (options[word] &= difference(index)[word]);
        return any != 0;
    };
    bool needs_more = last_choice < 0;
    for (const int index : unmet_[depth]) {
        --effort_;
        if (last_choice >= 0 && bit_at({difference(index), words_}, last_choice)) continue;
        needs_more = true;
        if (!narrow(index)) return;
    }
    const auto take_on = [&](int refuter) {
        working_.push_back(table_.row(refuter));
        add_difference(working_.back());
        const int index = static_cast<int>(working_.size()) - 1;
        for (std::size_t level = 0; level <= depth; ++level) unmet_[level].push_back(index);
        narrow(index);
    };
    if (!needs_more) {
        const std::optional<int> refuter = refute(chosen_);
        if (!refuter) return;
        take_on(*refuter);
    }
    for (int atom = take_lowest(allowed); atom >= 0 && effort_ > 0; atom = take_lowest(allowed)) {
        chosen_.push_back({atom, !bit_at(row_, atom)});
        effort_ -= 20 + table_.size() / 256;
        if (const std::optional<int> refuter = refute(chosen_)) {
            take_on(*refuter);
        } else if (is_minimal() && !(*found_)(chosen_)) {
            effort_ = 0;
        }
        chosen_.pop_back();
    }
}

std::optional<int> Separator::refute(std::span<const Literal> clause) {
    std::uint64_t key = 0;
    for (const Literal literal : clause) key += scramble(2 * literal.atom + (literal.sign ? 2 : 1));
    const auto known = survivors_.find(key);
    const int checked = known == survivors_.end() ? 0 : known->second;
    const std::optional<int> refuter = checked == table_.size() ? std::nullopt : table_.refute(clause, checked);
    if (!refuter) survivors_[key] = table_.size();
    return refuter;
}

bool Separator::is_minimal() {
    for (std::size_t left_out = given_; left_out + 1 < chosen_.size(); ++left_out) {
        std::vector<Literal> rest = chosen_;
        rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(left_out));
        if (!refute(rest)) return false;
    }
    return true;
}

}  // namespace smr::prover
