// The memos are few, so they lie in one sorted array, which is cheap to copy.
#include "verifier/explore/machine/histories.h"

#include <algorithm>
#include <bit>

namespace smr::concrete {

int count_facts(Facts facts) {
    return std::popcount(static_cast<std::uint64_t>(facts)) + std::popcount(static_cast<std::uint64_t>(facts >> 64U));
}

Histories::Span Histories::within(int first, int end) const {
    const auto is_before = [](const Memo& memo, int place) { return memo.place < place; };
    Span span{static_cast<int>(std::lower_bound(memos.begin(), memos.end(), first, is_before) - memos.begin()), 0};
    for (span.end = span.first; span.end < std::ssize(memos) && memos[span.end].place < end;) ++span.end;
    return span;
}

Histories::Span Histories::find(int place, Memo::Kind kind) const {
    Span span = within(place, place + 1);
    while (span.first < span.end && memos[span.first].kind < kind) ++span.first;
    while (span.first < span.end && memos[span.end - 1].kind > kind) --span.end;
    return span;
}

std::int16_t Histories::take_bit() {
    if (~used == 0) return kNoFact;
    const int bit = first_fact(~used);
    used |= fact(bit);
    return static_cast<std::int16_t>(bit);
}

void Histories::forget(Facts gone) {
    if (gone == 0) return;
    const Facts kept = ~gone;
    used &= kept;
    for_each_view([&](View& view) { view.known &= kept; });
    turn &= kept;
    if (has_pasts) for_each_past([&](Facts& past) { past &= kept; });
}

Facts Histories::make_oldest(Memo& write) {
    const Facts bits = write.bits();
    write.bit = write.access_bit = kNoFact;
    write.updates = write.wide = false;
    return bits;
}

void Histories::spread(Facts entry, Facts past) {
    if (entry == 0 || past == 0) return;
    for_each_past([&](Facts& other) {
        if ((other & entry) != 0) other |= past;
    });
}

}  // namespace smr::concrete
