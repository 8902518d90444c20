// Strings the steps of a transition together.
#include "verifier/explore/search/transitions.h"

#include <algorithm>
#include <utility>

#include "verifier/explore/machine/store_buffers.h"
#include "verifier/semantics/flow.h"

namespace smr::concrete {
namespace {

/// Each step may branch, and no state within a transition is stored, so a long one would repeat much work.
constexpr std::size_t kMostStepsInTransition = 12;

}  // namespace

Transitions::Transitions(const Layout& layout, const Analysis& analysis, InputValues values)
    : machine(layout, std::move(values), analysis.setting, analysis.capacity),
      packer(layout, analysis, machine.memory.get()),
      layout_(layout),
      analysis_(analysis) {
    machine.defers_garbage = true;
}

/// Whether an object is allocated and only this thread's locals point to it. Then no other thread can get at it until
/// this one moves.
bool Transitions::is_private(Word pointer, int thread) const {
    const State& state = machine.state;
    const int address = address_of(pointer);
    if (state[layout_.row(address)] != Allocated) return false;
    const auto holds = [&](int base, const std::vector<int>& words) {
        return std::any_of(words.begin(), words.end(), [&](int word) { return state[base + word] >> 1 == address; });
    };
    if (holds(0, layout_.global_pointers)) return false;
    for (int other = layout_.rows(state) - 1; other > 0; --other) {
        if (holds(layout_.row(other), layout_.field_pointers)) return false;
    }
    for (int other = 0; other < layout_.threads; ++other) {
        if (other == thread) continue;
        const Frame& frame = packer.frame(state, other);
        if (holds(layout_.thread(other), frame.pointers)) return false;
        for (const int set : frame.sets) {
            if (state[layout_.row(address) + layout_.membership(other, set)] != 0) return false;
        }
    }
    // A flush could publish a pointer that is in a buffer, or write to the object for another thread.
    for (int owner = 0; owner < std::ssize(machine.buffers); ++owner) {
        for (const Pending& pending : machine.buffers[owner]) {
            if (owner != thread && address_of(pending.address) == address) return false;
            if (stores_pointer(layout_.model, pending) && address_of(pending.value) == address) return false;
        }
    }
    return true;
}

bool Transitions::scheme_moves() const {
    return layout_.model.subject == Subject::Structure && !analysis_.frees_eagerly;
}

Outcome Transitions::step(int thread) {
    const Outcome outcome = take_step(machine, thread);
    const bool frees = outcome == Outcome::Done && machine.observed && analysis_.frees_eagerly;
    return frees ? free_eagerly(machine, analysis_.freer_matters) : outcome;
}

/// A spin on an exchange would add writes for ever. One that changes nothing offers no more than the write that it
/// read.
Outcome Transitions::update(int thread) {
    const int first = layout_.thread(thread);
    frame_.assign(machine.state.begin() + first, machine.state.begin() + first + layout_.thread_size);
    const Outcome outcome = step(thread);
    if (outcome != Outcome::Done || !machine.stored || machine.changed) return outcome;
    const auto are_unchanged = [&](const std::vector<int>& words) {
        return std::all_of(words.begin(), words.end(),
                           [&](int word) { return machine.state[first + word] == frame_[word]; });
    };
    const Frame& live = packer.frame(machine.state, thread);
    const bool spins = machine.state[first + Layout::kPc] == frame_[Layout::kPc] && live.sets.empty() &&
                       are_unchanged(live.pointers) && are_unchanged(live.numbers);
    return spins ? Outcome::Refused : outcome;
}

/// No one can tell when a store to a private object leaves the buffer.
Outcome Transitions::flush_private_stores(int thread) {
    const Buffer& buffer = machine.buffers[thread];
    Outcome outcome = Outcome::Done;
    while (outcome == Outcome::Done && !buffer.empty() && analysis_.mobility[buffer[0].pc].if_private &&
           is_private(buffer[0].address, thread)) {
        outcome = machine.flush(thread);
    }
    return outcome;
}

Outcome Transitions::free_one() {
    int retired = 0;
    for (int address = 1; address < machine.rows(); ++address) retired += machine.status(address) == Retired ? 1 : 0;
    if (retired == 0) return Outcome::Refused;
    int address = 0;
    for (int skip = machine.chooser.pick(retired); skip >= 0;) skip -= machine.status(++address) == Retired ? 1 : 0;
    const int freer = analysis_.freer_matters ? machine.chooser.pick(layout_.threads + 1) - 1 : -1;
    return take_free(machine, address, freer);
}

Mobility Transitions::mobility(int thread) {
    const int pc = layout_.pc(machine.state, thread);
    const Mobility mobility = analysis_.mobility[pc];
    if (!mobility.if_private) return mobility;
    machine.act_as(thread);
    const ir::Place* place = flow::place_of(layout_.model.code[pc].action);
    const Word pointer = Stepper<Machine>(layout_.model, machine).evaluate(*place->base);
    return is_private(pointer, thread) ? mobility : Mobility{};
}

Outcome Transitions::take(int mover) {
    machine.returned.reset();
    if (mover == Move::kScheme) return free_one();
    if (mover == Move::kInit) return step(mover);
    passed_.clear();
    for (bool committed = false; !(analysis_.stops_at_returns && machine.returned);) {
        const int pc = layout_.pc(machine.state, mover);
        if (passed_.size() == kMostStepsInTransition || std::count(passed_.begin(), passed_.end(), pc) != 0) break;
        if (machine.is_held_up(mover)) return passed_.empty() ? Outcome::Refused : Outcome::Done;
        const Mobility next = mobility(mover);
        if (committed && !next.may_advance) break;
        passed_.push_back(pc);
        Outcome outcome = next.delays_unless_it_stores ? update(mover) : step(mover);
        committed = committed || (next.delays_unless_it_stores ? machine.stored : !next.may_delay);
        if (outcome == Outcome::Done && !machine.buffers.empty()) outcome = flush_private_stores(mover);
        if (outcome != Outcome::Done) return outcome;
    }
    return Outcome::Done;
}

}  // namespace smr::concrete
