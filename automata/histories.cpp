// The histories that can happen whatever the automata say.
#include "automata/histories.h"

#include <optional>
#include <utility>

#include "automata/events.h"

namespace smr::automata {
namespace {

unsigned address_bit(int address) { return address == kOther ? 0 : 1U << static_cast<unsigned>(address); }

/// A retire or a free, of each address that is in the state that it needs.
void add_turns(std::vector<Occurrence>& events, int event, int thread, const Universe& universe, unsigned retired) {
    for (int address = 0; address < universe.addresses; ++address) {
        const bool is_retired = (retired & address_bit(address)) != 0;
        if (is_retired == (event == kFreeEvent)) events.push_back({event, thread, {address}});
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

}  // namespace

Situation first_situation(const Spec& spec, const Universe& universe) {
    const int phase = find_call(spec, kThreadStart) ? Situation::kNotStarted : Situation::kBetweenCalls;
    return {std::vector<int>(universe.threads, phase)};
}

std::vector<Occurrence> possible_events(const Spec& spec, const Universe& universe, const Situation& situation) {
    const std::optional<int> start = find_call(spec, kThreadStart);
    std::vector<Occurrence> events;
    for (int thread = universe.other_threads ? kOther : 0; thread < universe.threads; ++thread) {
        const auto is_in = [&](int phase) { return thread == kOther || situation.open_calls[thread] == phase; };
        for (int call = static_cast<int>(spec.calls.size()) - 1; call >= 0; --call) {
            if (is_in(call)) events.push_back({exit_event(call), thread, {}});
            if (!is_in(call == start ? Situation::kNotStarted : Situation::kBetweenCalls)) continue;
            if (call == kRetire) {
                add_turns(events, enter_event(call), thread, universe, situation.retired);
            } else {
                add_enters(events, {enter_event(call), thread, {}}, spec.calls[call].arguments, universe.addresses);
            }
        }
        if (thread == kOther || !is_in(Situation::kNotStarted)) {
            add_turns(events, kFreeEvent, thread, universe, situation.retired);
        }
    }
    return events;
}

Situation after(Situation situation, const Occurrence& occurrence) {
    const int event = occurrence.event;
    if (event == kFreeEvent || event == enter_event(kRetire)) situation.retired ^= address_bit(occurrence.addresses[0]);
    if (event != kFreeEvent && occurrence.thread != kOther) {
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
