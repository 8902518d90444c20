// The histories that can happen whatever the automata say: a thread starts before it makes calls, its calls do not
// overlap, a call that takes a place loads once, and an address is allocated, retired and freed in turn.
#pragma once

#include <compare>
#include <vector>

#include "automata/automaton.h"

namespace smr::automata {

/// A thread that is not followed. As an argument: null, or an address that is not followed.
constexpr int kOther = -1;

/// The threads and addresses that are followed, each counted from 0. Others, if there are any, may do anything at any
/// time, so with them the histories here include the view of every real one, and without them each is real.
struct Universe {
    int threads = 1;
    int addresses = 1;
    bool other_threads = false;
    bool other_addresses = false;
};

struct Occurrence {
    int event = kFreeEvent;
    int thread = 0;
    std::vector<int> addresses;
};

/// The values of one copy's variables.
struct Valuation {
    int first_thread = 0;
    int second_thread = 0;
    int address = 0;
};

/// What must be known of a history to tell how it may go on.
struct Situation {
    static constexpr int kBetweenCalls = -1;
    static constexpr int kNotStarted = -2;

    std::vector<int> open_calls;  ///< For each thread: a call, its load once that is past, or a constant above.
    unsigned retired = 0;         ///< A bit for each address.
    unsigned unborn = 0;          ///< Likewise for those that cannot be retired before an `alloc`.
    std::vector<int> routed;      ///< Between the two events of a retire with a handle, its thread and its address.

    bool operator==(const Situation&) const = default;
    std::strong_ordering operator<=>(const Situation&) const = default;
};

Situation first_situation(const Spec& spec, const Universe& universe);

std::vector<Occurrence> possible_events(const Spec& spec, const Universe& universe, const Situation& situation);

Situation after(const Spec& spec, Situation situation, const Occurrence& occurrence);

unsigned match_of(const Occurrence& occurrence, const Valuation& valuation);

}  // namespace smr::automata
