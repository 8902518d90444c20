// The histories that can happen whatever the automata say.
#include "automata/histories.h"

#include <algorithm>
#include <utility>

#include "automata/events.h"

namespace smr::automata {
namespace {

unsigned address_bit(int address) { return address == kOther ? 0 : 1U << static_cast<unsigned>(address); }

bool has_kind(const Spec& spec, Call::Kind kind) {
    return std::ranges::any_of(spec.calls, [&](const Call& call) { return call.kind == kind; });
}

/// An event of one address, for each of those that have a bit in `possible`.
void add_turns(std::vector<Occurrence>& events, int event, int thread, const Universe& universe, unsigned possible) {
    for (int address = 0; address < universe.addresses; ++address) {
        if ((possible & address_bit(address)) != 0) events.push_back({event, thread, {address}});
    }
    if (universe.other_addresses) events.push_back({event, thread, {kOther}});
}

void add_enters(std::vector<Occurrence>& events, const Occurrence& prefix, int arguments, int addresses) {
    if (std::ssize(prefix.addresses) == arguments) {
        events.push_back(prefix);
        return;
    }
    for (int address = 0; address <= addresses; ++address) {
        Occurrence longer = prefix;
        longer.addresses.push_back(address == addresses ? kOther : address);
        add_enters(events, longer, arguments, addresses);
    }
}

void add_events_of_call(std::vector<Occurrence>& events, const Spec& spec, int call, int thread,
                        const Universe& universe, const Situation& situation) {
    const auto is_in = [&](int phase) { return thread == kOther || situation.open_calls[thread] == phase; };
    const Call& made = spec.calls[call];
    const Occurrence enter{enter_event(call), thread, {}};
    if (made.kind == Call::Kind::Load) {
        if (is_in(call - 1)) add_enters(events, enter, made.arguments, universe.addresses);
        return;
    }
    if (made.kind == Call::Kind::Plain && is_in(made.source < 0 ? call : call + 1)) {
        events.push_back({exit_event(call), thread, {}});
    }
    if (!is_in(made.name == kThreadStart ? Situation::kNotStarted : Situation::kBetweenCalls)) return;
    if (made.kind == Call::Kind::Alloc) {
        // A program may free what it has not retired, and no event tells of that.
        add_turns(events, enter.event, thread, universe, ~situation.retired);
    } else if (made.kind == Call::Kind::Route || (call == kRetire && !has_kind(spec, Call::Kind::Route))) {
        add_turns(events, enter.event, thread, universe, ~situation.retired & ~situation.unborn);
    } else if (call != kRetire) {
        add_enters(events, enter, made.arguments, universe.addresses);
    }
}

}  // namespace

Situation first_situation(const Spec& spec, const Universe& universe) {
    const int phase = find_call(spec, kThreadStart) ? Situation::kNotStarted : Situation::kBetweenCalls;
    return {.open_calls = std::vector<int>(universe.threads, phase),
            .unborn = has_kind(spec, Call::Kind::Alloc) ? address_bit(universe.addresses) - 1 : 0};
}

std::vector<Occurrence> possible_events(const Spec& spec, const Universe& universe, const Situation& situation) {
    if (!situation.routed.empty()) return {{enter_event(kRetire), situation.routed[0], {situation.routed[1]}}};
    std::vector<Occurrence> events;
    for (int thread = universe.other_threads ? kOther : 0; thread < universe.threads; ++thread) {
        for (int call = static_cast<int>(spec.calls.size()) - 1; call >= 0; --call) {
            add_events_of_call(events, spec, call, thread, universe, situation);
        }
        if (thread == kOther || situation.open_calls[thread] != Situation::kNotStarted) {
            add_turns(events, kFreeEvent, thread, universe, situation.retired);
        }
    }
    return events;
}

Situation after(const Spec& spec, Situation situation, const Occurrence& occurrence) {
    const int event = occurrence.event;
    situation.routed.clear();
    if (event == kFreeEvent || event == enter_event(kRetire)) situation.retired ^= address_bit(occurrence.addresses[0]);
    if (event == kFreeEvent) {
        if (has_kind(spec, Call::Kind::Alloc)) situation.unborn |= address_bit(occurrence.addresses[0]);
    } else if (spec.calls[call_of(event)].kind == Call::Kind::Alloc) {
        situation.unborn &= ~address_bit(occurrence.addresses[0]);
    } else if (spec.calls[call_of(event)].kind == Call::Kind::Route) {
        situation.routed = {occurrence.thread, occurrence.addresses[0]};
    } else if (occurrence.thread != kOther) {
        situation.open_calls[occurrence.thread] = is_enter(event) ? call_of(event) : Situation::kBetweenCalls;
    }
    return situation;
}

unsigned match_of(const Occurrence& occurrence, const Valuation& valuation) {
    unsigned match = 0;
    if (occurrence.thread == valuation.first_thread) match |= kByFirstThread;
    if (occurrence.thread == valuation.second_thread) match |= kBySecondThread;
    for (int i = 0; i < std::ssize(occurrence.addresses); ++i) {
        if (occurrence.addresses[i] == valuation.address) match |= names_address(i);
    }
    return match;
}

}  // namespace smr::automata
