// The state of memory under RC11 (Lahav, Vafeiadis, Kang, Hur and Dreyer, "Repairing sequential consistency in
// C/C++11", 2017), as a finite summary of the execution graph so far.
//
// RC11 has no cycle of program order and reads-from, so a graph can be built one event at a time. Each place has a
// history: its writes in modification order. A load may read any of them, and a store may follow any, from the newest
// one that its thread knows of. A *fact* is something that a thread may or may not know of: a write in a history, or an
// access that a later one could race with. A *view* is a set of facts, and travels from a release to an acquire. What
// every thread knows is dropped.
//
// The seq_cst order need not be that of the run, so it is not chosen: the summary keeps the transitive closure of the
// edges that RC11 asks it to respect, psc, and a step that would close a cycle is refused. A new event gets an edge
// *to* an old one only by coming before some write w in coherence order. So all that matters of the predecessors of an
// event is for which w such an edge would lead to it. That is again a set of facts, here called a *past*. In store
// buffering,
//
//     T1: x = 1; fence; r1 = y        T2: y = 1; fence; r2 = x
//
// the past of each fence holds its own thread's write. When T1 reads y = 0, it comes before T2's write, so the past of
// T1's fence is added to each past that holds that write. Then T2's fence has x = 1 in its past, and T2 must read it.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/explore/machine/layout.h"

namespace smr::concrete {

/// A set of facts, each of which has a bit.
using Facts = unsigned __int128;
constexpr int kMostFacts = 128;
constexpr int kNoFact = -1;

constexpr Facts fact(int bit) { return bit < 0 ? 0 : Facts{1} << static_cast<unsigned>(bit); }
int count_facts(Facts facts);
/// The lowest bit of a set that is not empty.
inline int first_fact(Facts facts) {
    const auto low = static_cast<std::uint64_t>(facts);
    return low != 0 ? __builtin_ctzll(low) : 64 + __builtin_ctzll(static_cast<std::uint64_t>(facts >> 64U));
}

/// All but `known` are pasts, and stay empty in a program with no seq_cst access or fence of its own.
struct View {
    Facts known = 0;     ///< What happens before here. To know of a write is to know of all earlier ones to its place.
    Facts fenced = 0;    ///< The past of the seq_cst fences that happen before here.
    Facts unfenced = 0;  ///< The past that a seq_cst fence would have here.
    Facts relayed = 0;  ///< The past of each seq_cst access that is followed by an event elsewhere that happens before.

    void join(const View& other) {
        known |= other.known;
        fenced |= other.fenced;
        unfenced |= other.unfenced;
        relayed |= other.relayed;
    }
    bool operator==(const View&) const = default;
};

struct ThreadViews {
    View current;
    View acquirable;    ///< What an acquire fence would add: the views of the writes that relaxed loads have read.
    View released;      ///< `current` at the latest release fence, which relaxed stores pass on.
    Facts ordered = 0;  ///< The past of its seq_cst accesses so far, which the next one inherits.
};

/// Something that is remembered of a place. An object's status word is the place of its life: the allocation writes it,
/// each access to the object reads it, and the free writes it again.
struct Memo {
    enum class Kind : std::uint8_t {
        Write,  ///< In the history. The oldest has no bits, since nothing can come before it.
        // Accesses that a later one could race with.
        PlainWrite,
        PlainRead,
        AtomicWrite,
        AtomicRead,
        SeqCstWrite,  ///< Its past is `after_access`. A seq_cst load of the place that knows of it follows it.
        ReleaseHead,  ///< The view of the thread's latest release store here, which its later stores here pass on.
        LatestEvent,  ///< The thread's latest event was here, and `ordered` and `relayed` have not been merged since.
        Freed,        ///< The view of the free, which the next allocation of the address acquires.
    };

    int place = 0;  ///< An index into the state.
    Kind kind = Kind::Write;
    std::int8_t thread = 0;
    /// In a past it stands for the edges from a fence that happens before an access that comes before this write.
    std::int16_t bit = kNoFact;
    /// Only in pasts: the edges from a seq_cst access that comes before this write. They lead to fewer events.
    std::int16_t access_bit = kNoFact;
    bool updates = false;  ///< It read the write before it, so nothing can come between them.
    bool wide = false;     ///< Its step wrote other members of an atomic struct too.
    Word value = 0;        ///< The newest write's value is in the state.
    View view;
    Facts at_read = 0;       ///< The past that a fence gets from a read of this write.
    Facts after_fence = 0;   ///< The same for a read of a later write.
    Facts after_access = 0;  ///< The past that a seq_cst store after this write gets, or a fence after any store.

    [[nodiscard]] Facts bits() const { return fact(bit) | fact(access_bit); }
    [[nodiscard]] bool is_access() const { return kind >= Kind::PlainWrite && kind <= Kind::AtomicRead; }
};

struct Histories {
    /// A range of `memos`.
    struct Span {
        int first;
        int end;
        [[nodiscard]] int size() const { return end - first; }
    };

    std::vector<Memo> memos;  ///< By place and kind, and writes in modification order. A place with no Write has one.
    std::vector<ThreadViews> threads;
    View scheme;     ///< What has been handed over to the scheme.
    View clock;      ///< What the operations that have returned knew, for Setting::real_time and for the teardown.
    Facts turn = 0;  ///< The past of the latest fence of the scheme or of a block. These follow each other in the run.
    Facts used = 0;
    bool has_pasts = false;  ///< Otherwise all but `turn` are empty.

    [[nodiscard]] Span find(int place, Memo::Kind kind) const;
    /// The memos of the places from `first` to before `end`.
    [[nodiscard]] Span within(int first, int end) const;
    /// A bit that is not in use, or kNoFact.
    std::int16_t take_bit();
    Memo& insert(int position, const Memo& memo) { return *memos.insert(memos.begin() + position, memo); }

    /// Removes memos, and their bits from every set.
    template <class Doomed>
    void remove_if(Span span, const Doomed& doomed) {
        Facts gone = 0;
        int kept = span.first;
        for (int i = span.first; i < span.end; ++i) {
            if (doomed(memos[i])) {
                gone |= memos[i].bits();
            } else if (kept++ != i) {
                memos[kept - 1] = memos[i];
            }
        }
        memos.erase(memos.begin() + kept, memos.begin() + span.end);
        forget(gone);
    }
    void forget(Facts gone);
    /// Makes a write the oldest of its place. The caller removes those before it, and forgets the bits that it returns.
    static Facts make_oldest(Memo& write);

    template <class Visit>
    void for_each_view(const Visit& visit) {
        for (Memo& memo : memos) visit(memo.view);
        for (ThreadViews& thread : threads) {
            for (View* view : {&thread.current, &thread.acquirable, &thread.released}) visit(*view);
        }
        visit(scheme);
        visit(clock);
    }
    template <class Visit>
    void for_each_past(const Visit& visit) {
        for_each_view([&](View& view) {
            for (Facts* past : {&view.fenced, &view.unfenced, &view.relayed}) visit(*past);
        });
        for (Memo& memo : memos) {
            for (Facts* past : {&memo.at_read, &memo.after_fence, &memo.after_access}) visit(*past);
        }
        for (ThreadViews& thread : threads) visit(thread.ordered);
        visit(turn);
    }
    /// New edges of psc: adds `past` to each past that holds `entry`.
    void spread(Facts entry, Facts past);
};

}  // namespace smr::concrete
