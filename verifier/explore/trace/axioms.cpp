// The names of the paper are in the comments. `*` is its `;`.
#include "verifier/explore/trace/axioms.h"

#include <algorithm>
#include <map>
#include <tuple>

namespace smr::c11 {
namespace {

using Kind = Event::Kind;
using ir::Order;

bool is_access(const Event& e) { return e.kind == Kind::Read || e.kind == Kind::Write; }
bool is_seq_cst(const Event& e) { return e.order == Order::SeqCst; }
bool is_fence(const Event& e) { return e.kind == Kind::Fence; }
bool is_atomic_write(const Event& e) { return e.kind == Kind::Write && e.order != Order::Plain; }

}  // namespace

void Relation::add_row(int to, const Relation& other, int from) {
    for (int word = 0; word < words_; ++word) bits_[to * words_ + word] |= other.bits_[from * words_ + word];
}

Relation Relation::operator|(Relation other) const {
    for (std::size_t i = 0; i < bits_.size(); ++i) other.bits_[i] |= bits_[i];
    return other;
}

Relation Relation::operator&(Relation other) const {
    for (std::size_t i = 0; i < bits_.size(); ++i) other.bits_[i] &= bits_[i];
    return other;
}

Relation Relation::operator*(const Relation& other) const {
    Relation result(size_);
    for (int a = 0; a < size_; ++a) {
        for (int b = 0; b < size_; ++b) {
            if (has(a, b)) result.add_row(a, other, b);
        }
    }
    return result;
}

Relation Relation::transitive() const {
    Relation result = *this;
    for (int via = 0; via < size_; ++via) {
        for (int a = 0; a < size_; ++a) {
            if (result.has(a, via)) result.add_row(a, result, via);
        }
    }
    return result;
}

Relation Relation::optional() const {
    Relation result = *this;
    for (int a = 0; a < size_; ++a) result.add(a, a);
    return result;
}

bool Relation::is_irreflexive() const {
    for (int a = 0; a < size_; ++a) {
        if (has(a, a)) return false;
    }
    return true;
}

/// The pairs of events, the first run before the second, that pass the test.
template <class Test>
Relation Graph::pairs(const Test& test) const {
    Relation result(size_);
    for (int b = 0; b < size_; ++b) {
        for (int a = 0; a < b; ++a) {
            if (test(events_[a], events_[b])) result.add(a, b);
        }
    }
    return result;
}

/// The identity on the events that pass the test.
template <class Test>
Relation Graph::those(const Test& test) const {
    Relation result(size_);
    for (int a = 0; a < size_; ++a) {
        if (test(events_[a])) result.add(a, a);
    }
    return result;
}

Graph::Graph(const Execution& events)
    : events_(events),
      size_(static_cast<int>(events.size())),
      sources_(size_, kInitial),
      program_order_(pairs([](const Event& a, const Event& b) { return a.thread == b.thread && a.thread >= 0; })),
      reads_from_(size_),
      updates_(size_),
      modifies_(size_),
      outdated_(size_),
      same_place_(size_),
      happens_before_(size_) {
    std::map<int, int> allocations;
    for (const Event& event : events)
        lives_.push_back(allocations[event.address] += event.kind == Kind::Allocate ? 1 : 0);
    for (int a = 0; a < size_; ++a) {
        for (int b = 0; b < size_; ++b) {
            if (same_place(a, b)) same_place_.add(a, b);
        }
    }
    place_accesses();
    happens_before_ = (program_order_ | synchronisation()).transitive();
}

bool Graph::same_object(int a, int b) const {
    return events_[a].address == events_[b].address && lives_[a] == lives_[b];
}

bool Graph::same_place(int a, int b) const {
    return is_access(events_[a]) && is_access(events_[b]) && same_object(a, b) &&
           events_[a].variable == events_[b].variable && events_[a].index == events_[b].index;
}

/// Turns ages into rf, mo, rb and rmw.
void Graph::place_accesses() {
    std::map<std::tuple<int, int, int, int>, std::vector<int>> orders;
    const auto order_at = [&](int e) -> std::vector<int>& {
        return orders[{events_[e].address, lives_[e], events_[e].variable, events_[e].index}];
    };
    for (int e = 0; e < size_; ++e) {
        const Event& event = events_[e];
        if (!is_access(event)) continue;
        std::vector<int>& writes = order_at(e);
        const int before = static_cast<int>(writes.size()) - event.age;
        is_well_formed_ = is_well_formed_ && before >= 0;
        if (event.kind == Kind::Write) {
            writes.insert(writes.begin() + std::max(before, 0), e);
            int read = e - 1;
            while (read >= 0 && !(events_[read].thread == event.thread && same_place(read, e))) --read;
            if (event.updates && read >= 0) updates_.add(read, e);
        } else if (before > 0) {
            sources_[e] = writes[before - 1];
            reads_from_.add(sources_[e], e);
            is_well_formed_ = is_well_formed_ && events_[sources_[e]].value == event.value;
        }
    }
    for (int e = 0; e < size_; ++e) {
        if (!is_access(events_[e])) continue;
        const std::vector<int>& writes = order_at(e);
        const int own = events_[e].kind == Kind::Write ? e : sources_[e];
        for (auto later = writes.rbegin(); later != writes.rend() && *later != own; ++later) {
            outdated_.add(e, *later);
            if (own == e) modifies_.add(e, *later);
        }
    }
}

/// sw, and what the allocator, the scheme and real time add to it.
Relation Graph::synchronisation() const {
    const Relation fences = those(is_fence);
    const Relation release_sequence = those([](const Event& e) { return e.kind == Kind::Write; }) *
                                      (program_order_ & same_place_).optional() * those(is_atomic_write) *
                                      (reads_from_ * updates_).transitive().optional();
    const Relation synchronises =
        those([](const Event& e) { return e.order == Order::Release || e.order >= Order::AcquireRelease; }) *
        (fences * program_order_).optional() * release_sequence * reads_from_ *
        those([](const Event& e) { return e.order != Order::Plain; }) * (program_order_ * fences).optional() *
        those([](const Event& e) { return e.order == Order::Acquire || e.order >= Order::AcquireRelease; });
    return synchronises | pairs([](const Event& a, const Event& b) {
               const bool takes_over = b.kind == Kind::TakeOver || (b.kind == Kind::Free && b.thread < 0);
               return (a.kind == Kind::Free && b.kind == Kind::Allocate && a.address == b.address) ||
                      (a.kind == Kind::HandOver && takes_over) || (a.kind == Kind::Return && b.kind == Kind::Call);
           });
}

/// psc, and the turns of the scheme's fences.
Relation Graph::seq_cst_edges(const Relation& coherence) const {
    const Relation& hb = happens_before_;
    Relation elsewhere(size_);
    for (int a = 0; a < size_; ++a) {
        for (int b = 0; b < size_; ++b) {
            if (program_order_.has(a, b) && !same_place_.has(a, b)) elsewhere.add(a, b);
        }
    }
    const Relation scb = program_order_ | elsewhere * hb * elsewhere | (hb & same_place_) | outdated_;
    const Relation all = those(is_seq_cst);
    const Relation fences = all & those(is_fence);
    const Relation base = (all | fences * hb.optional()) * scb * (all | hb.optional() * fences);
    return base | fences * (hb | hb * coherence * hb) * fences |
           pairs([](const Event& a, const Event& b) { return a.in_turn && b.in_turn; });
}

const char* Graph::broken_axiom() const {
    // Each read was run after its write, so there is no cycle of sb and rf.
    if (!is_well_formed_) return "each read has the value of its write";
    const Relation coherence = (reads_from_ | outdated_).transitive();  // eco
    if (!(happens_before_ * coherence.optional()).is_irreflexive()) return "coherence";
    const Relation intruders = updates_ & outdated_ * modifies_;
    for (int read = 0; read < size_; ++read) {
        for (int write = read; write < size_; ++write) {
            if (intruders.has(read, write)) return "atomicity";
        }
    }
    return seq_cst_edges(coherence).transitive().is_irreflexive() ? nullptr : "the seq_cst order";
}

std::optional<int> Graph::rival_of(int event) const {
    const Event& b = events_[event];
    for (int earlier = event - 1; earlier >= 0; --earlier) {
        const Event& a = events_[earlier];
        const bool conflict = same_place(earlier, event) && (a.kind == Kind::Write || b.kind == Kind::Write) &&
                              (a.order == Order::Plain || b.order == Order::Plain);
        const bool in_life =
            b.address != 0 && same_object(earlier, event) && (a.kind == Kind::Allocate || b.kind == Kind::Free);
        if ((conflict || in_life) && !happens_before(earlier, event)) return earlier;
    }
    return std::nullopt;
}

}  // namespace smr::c11
