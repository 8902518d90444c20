// What keeps the states under RC11 finite and few: facts that no one can be ignorant of any more are dropped, and the
// rest are numbered in the order of their places.
#include <algorithm>
#include <array>
#include <bit>
#include <tuple>

#include "verifier/explore/machine/c11_memory.h"
#include "verifier/explore/machine/chooser.h"

namespace smr::concrete {
namespace {

constexpr unsigned kKinds = 9;
constexpr unsigned kHalf = 64;

bool has_bit(Memo::Kind kind) { return kind <= Memo::Kind::SeqCstWrite; }
bool has_view(Memo::Kind kind) {
    return kind == Memo::Kind::Write || kind == Memo::Kind::ReleaseHead || kind == Memo::Kind::Freed;
}
bool has_thread(Memo::Kind kind) { return kind == Memo::Kind::ReleaseHead || kind == Memo::Kind::LatestEvent; }

bool is_within(const View& part, View whole) {
    const View before = whole;
    whole.join(part);
    return whole == before;
}

/// Whether another seq_cst write to the place has at least this one's past, and is known wherever this one is.
bool is_overtaken(Histories& histories, const Memo& write) {
    const Histories::Span span = histories.find(write.place, Memo::Kind::SeqCstWrite);
    for (int i = span.first; i < span.end; ++i) {
        const Memo& other = histories.memos[i];
        bool covers = &other != &write && (write.after_access & ~other.after_access) == 0;
        if (!covers) continue;
        histories.for_each_view([&](const View& view) {
            covers = covers && ((view.known & write.bits()) == 0 || (view.known & other.bits()) != 0);
        });
        if (covers) return true;
    }
    return false;
}

}  // namespace

/// A thread that will fence before it can tell may as well have fenced.
void C11Memory::settle_threads(World& world) const {
    for (int thread = 0; thread < layout_.threads; ++thread) {
        ThreadViews& views = world.histories.threads[thread];
        if (layout_.is_finished(world.state, thread)) {
            views = {};
            continue;
        }
        if (!table_.has_pasts() && !real_time_ && table_.at[layout_.pc(world.state, thread)].fences_first) {
            views.current.join(views.acquirable);
            views.current.known |= world.histories.turn;
            views.released = {};
        }
        View& acquirable = views.acquirable;
        const View& current = views.current;
        acquirable = !table_.acquire_fences ? View{}
                                            : View{acquirable.known & ~current.known, acquirable.fenced,
                                                   acquirable.unfenced, acquirable.relayed};
        // A past grows by what it holds, so it must stay whole.
        if (is_within(acquirable, current)) acquirable = {};
    }
}

/// Whether nothing that could race with an access can still be ignorant of it.
bool C11Memory::is_settled(const World& world, const Memo& memo, Facts known_to_all) const {
    const bool known = (known_to_all & memo.bits()) != 0;
    const int address = layout_.owner(memo.place);
    if (address == 0 || memo.place != layout_.row(address) || layout_.model.subject != Subject::Structure) return known;
    const bool handed_over = (world.histories.scheme.known & memo.bits()) != 0;
    if (handed_over && memo.kind == Kind::PlainRead && !table_.frees) return true;
    return known && (handed_over || world.state[memo.place] != Retired);
}

void C11Memory::drop_needless_pasts(Histories& histories) const {
    if (!table_.seq_cst_fences && !table_.turns) {
        histories.for_each_view([](View& view) { view.unfenced = 0; });
        for (Memo& memo : histories.memos) memo.at_read = memo.after_fence = 0;
    }
    for (int i = 0; table_.seq_cst_accesses && i < std::ssize(histories.memos);) {
        const Memo& memo = histories.memos[i];
        if (memo.kind == Kind::SeqCstWrite && (memo.after_access == 0 || is_overtaken(histories, memo))) {
            histories.remove_if({i, i + 1}, [](const Memo& /*that*/) { return true; });
        } else {
            ++i;
        }
    }
}

void C11Memory::trim(World& world, int capacity) {
    settle_threads(world);
    Histories& histories = world.histories;
    std::vector<Memo>& memos = histories.memos;
    Facts known = ~Facts{0};
    Facts passed = known;
    for (int thread = 0; thread < layout_.threads; ++thread) {
        if (layout_.is_finished(world.state, thread)) continue;
        const View& current = histories.threads[thread].current;
        known &= current.known;
        passed &= current.known | current.fenced;
    }
    if (table_.is_sequential) passed = ~Facts{0};
    Facts gone = 0;
    const auto is_write_at = [&](std::size_t i, int place) {
        return i < memos.size() && memos[i].kind == Kind::Write && memos[i].place == place;
    };
    const auto all = [&] { return Span{0, static_cast<int>(memos.size())}; };
    histories.remove_if(all(), [&](const Memo& memo) {
        if (memo.kind != Kind::Write) return memo.is_access() && is_settled(world, memo, known);
        const auto next = static_cast<std::size_t>(&memo - memos.data()) + 1;
        if (!is_write_at(next, memo.place)) return false;
        if ((passed & fact(memos[next].bit)) == 0) {
            if (!is_write_at(next + capacity, memo.place)) return false;
            has_filled = true;
        }
        gone |= Histories::make_oldest(memos[next]);
        return true;
    });
    histories.forget(gone);
    if (table_.has_pasts()) drop_needless_pasts(histories);
    histories.remove_if(all(), [&](const Memo& memo) {
        const ThreadViews& views = histories.threads[memo.thread];
        switch (memo.kind) {
            case Kind::Write:
                return memo.bit == kNoFact &&
                       !is_write_at(static_cast<std::size_t>(&memo - memos.data()) + 1, memo.place) &&
                       memo.view == View{} && (memo.at_read | memo.after_fence | memo.after_access) == 0;
            case Kind::ReleaseHead:
                return layout_.is_finished(world.state, memo.thread) || is_within(memo.view, views.released);
            case Kind::LatestEvent: return views.ordered == views.current.relayed;
            case Kind::Freed: return memo.view == View{};
            default: return false;
        }
    });
}

bool C11Memory::holds_pointer(int place) const {
    const int address = layout_.owner(place);
    return address == 0 ? global_pointers_[place] : field_pointers_[place - layout_.row(address)];
}

void C11Memory::add_roots(const World& world, std::vector<Root>& roots) const {
    const std::vector<Memo>& memos = world.histories.memos;
    for (std::size_t i = 0; i < memos.size(); ++i) {
        const Memo& memo = memos[i];
        const int address = layout_.owner(memo.place);
        if (memo.kind == Kind::Write) {
            const bool is_old =
                i + 1 < memos.size() && memos[i + 1].kind == Kind::Write && memos[i + 1].place == memo.place;
            if (is_old && holds_pointer(memo.place)) roots.push_back({memo.value, Root::kNone, address});
        } else if (memo.is_access() && address != 0 && memo.place == layout_.row(address) &&
                   layout_.model.subject == Subject::Structure && world.state[memo.place] == Retired &&
                   (world.histories.scheme.known & memo.bits()) == 0) {
            // Its free is still to be held against this access.
            roots.push_back({pointer_to(address)});
        }
    }
}

std::uint64_t C11Memory::signature(const World& world, int thread) const {
    const ThreadViews& views = world.histories.threads[thread];
    return mix(mix(count_facts(views.current.known), count_facts(views.current.fenced)),
               count_facts(views.acquirable.known));
}

std::size_t C11Memory::packed_numbers(const World& world) const {
    constexpr std::size_t kNumbersForEach = 28;
    return kNumbersForEach * (world.histories.memos.size() + world.histories.threads.size() + 1);
}

/// Accesses of one kind to one place are told apart by who knows of them.
void C11Memory::place_memos(const World& world, const Renaming& renaming) {
    const Histories& histories = world.histories;
    placed_.clear();
    for (const Memo& memo : histories.memos) {
        const int address = layout_.owner(memo.place);
        if (address != 0 &&
            (renaming.addresses[address] == 0 || (renaming.hollow[address] && memo.kind != Kind::Freed)))
            continue;
        std::uint64_t rank = memo.kind == Kind::Write ? placed_.size() : 0;
        for (int thread = 0; memo.kind != Kind::Write && thread < layout_.threads; ++thread) {
            const int old = renaming.threads[thread];
            if (has_thread(memo.kind) && old == memo.thread) rank = thread;
            if (has_bit(memo.kind))
                rank = 2 * rank + ((histories.threads[old].current.known & memo.bits()) != 0 ? 1 : 0);
        }
        const int place =
            memo.place + (address == 0 ? 0 : layout_.row(renaming.addresses[address]) - layout_.row(address));
        placed_.push_back({place, rank, &memo});
    }
    std::sort(placed_.begin(), placed_.end(), [](const Placed& a, const Placed& b) {
        return std::tie(a.place, a.memo->kind, a.rank, a.memo) < std::tie(b.place, b.memo->kind, b.rank, b.memo);
    });
}

/// Visits each set that is stored, in one order for writing and for reading.
template <class Code, class Memos, class Threads, class Whole>
void C11Memory::code_sets(const Code& code, Memos& memos, Threads& threads, Whole& histories) const {
    const bool fences = table_.has_pasts() && (table_.seq_cst_fences || table_.turns);
    const auto code_view = [&](auto& view) {
        code(view.known);
        if (fences) code(view.fenced);
        if (fences) code(view.unfenced);
        if (table_.seq_cst_accesses) code(view.relayed);
    };
    memos([&](auto& memo) {
        if (has_view(memo.kind)) code_view(memo.view);
        if (fences && memo.kind == Kind::Write) code(memo.at_read);
        if (fences && memo.kind == Kind::Write) code(memo.after_fence);
        if (table_.has_pasts() && (memo.kind == Kind::Write || memo.kind == Kind::SeqCstWrite)) code(memo.after_access);
    });
    threads([&](auto& views) {
        code_view(views.current);
        if (table_.acquire_fences) code_view(views.acquirable);
        if (table_.relaxed_stores) code_view(views.released);
        if (table_.seq_cst_accesses) code(views.ordered);
    });
    if (layout_.model.subject == Subject::Structure) code_view(histories.scheme);
    if (real_time_ || table_.joins) code_view(histories.clock);
    if (table_.turns) code(histories.turn);
}

void C11Memory::pack(const World& world, const Renaming& renaming, NibbleWriter& out) {
    place_memos(world, renaming);
    std::array<std::uint8_t, kMostFacts> renamed{};
    Facts kept = 0;
    unsigned bits = 0;
    out.write(placed_.size());
    for (std::size_t i = 0; i < placed_.size(); ++i) {
        const auto& [place, rank, memo] = placed_[i];
        out.write(place - (i == 0 ? 0 : placed_[i - 1].place));
        out.write(static_cast<unsigned>(memo->kind) + (memo->updates ? kKinds : 0) + (memo->wide ? 2 * kKinds : 0));
        if (has_thread(memo->kind)) out.write(rank);
        // A write follows the value of the one before it, so the newest value is left to the state.
        if (const Memo* before = i == 0 ? nullptr : placed_[i - 1].memo;
            memo->kind == Kind::Write && before != nullptr && before->place == memo->place) {
            out.write(holds_pointer(place) ? renaming.pointer(before->value) : fold_sign(before->value));
        }
        for (const std::int16_t bit : {memo->bit, memo->access_bit}) {
            if (bit != kNoFact) renamed[bit] = bits++;
        }
        kept |= memo->bits();
    }
    // Most states have few facts, whose sets fit into one word.
    const auto write = [&](Facts facts) {
        facts &= kept;
        std::array<std::uint64_t, 2> code{};
        for (unsigned half = 0; facts != 0; half += kHalf, facts >>= kHalf) {
            for (auto word = static_cast<std::uint64_t>(facts); word != 0; word &= word - 1) {
                const unsigned bit = renamed[half + std::countr_zero(word)];
                code[bit / kHalf] |= std::uint64_t{1} << (bit % kHalf);
            }
        }
        out.write_bits(code[0], std::min(bits, kHalf));
        if (bits > kHalf) out.write_bits(code[1], bits - kHalf);
    };
    const auto memos = [&](const auto& visit) {
        for (const Placed& placed : placed_) visit(*placed.memo);
    };
    const auto threads = [&](const auto& visit) {
        for (const int thread : renaming.threads) visit(world.histories.threads[thread]);
    };
    code_sets(write, memos, threads, world.histories);
}

void C11Memory::unpack(NibbleReader& in, World& world) {
    Histories& histories = world.histories;
    histories.threads.assign(layout_.threads, {});
    histories.memos.assign(in.read(), {});
    histories.scheme = histories.clock = {};
    histories.turn = histories.used = 0;
    histories.has_pasts = table_.has_pasts();
    Memo* before = nullptr;
    for (Memo& memo : histories.memos) {
        memo.place = static_cast<int>(in.read()) + (before == nullptr ? 0 : before->place);
        const auto code = static_cast<unsigned>(in.read());
        memo.kind = static_cast<Kind>(code % kKinds);
        memo.updates = code / kKinds % 2 != 0;
        memo.wide = code >= 2 * kKinds;
        if (has_thread(memo.kind)) memo.thread = static_cast<std::int8_t>(in.read());
        if (memo.kind != Kind::Write) {
            if (has_bit(memo.kind)) memo.bit = histories.take_bit();
        } else if (before != nullptr && before->place == memo.place) {
            before->value = holds_pointer(memo.place) ? static_cast<Word>(in.read()) : unfold_sign(in.read());
            memo.bit = histories.take_bit();
            if (table_.seq_cst_accesses) memo.access_bit = histories.take_bit();
        }
        before = &memo;
    }
    const auto bits = static_cast<unsigned>(count_facts(histories.used));
    const auto read = [&](Facts& facts) {
        facts = in.read_bits(std::min(bits, kHalf));
        if (bits > kHalf) facts |= Facts{in.read_bits(bits - kHalf)} << kHalf;
    };
    const auto memos = [&](const auto& visit) { std::for_each(histories.memos.begin(), histories.memos.end(), visit); };
    const auto threads = [&](const auto& visit) {
        std::for_each(histories.threads.begin(), histories.threads.end(), visit);
    };
    code_sets(read, memos, threads, histories);
}

}  // namespace smr::concrete
