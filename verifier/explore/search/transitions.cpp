// Strings the steps of a transition together.
#include "verifier/explore/search/transitions.h"

#include <algorithm>
#include <utility>

#include "verifier/semantics/flow.h"

namespace smr::concrete {
namespace {

/// Each step may branch, and no state within a transition is stored, so a long one would repeat much work.
constexpr std::size_t kMostStepsInTransition = 12;

}  // namespace

bool is_private(const Layout& layout, const Packer& packer, const State& state, int address, int thread) {
    if (state[layout.row(address)] != Allocated) return false;
    const auto holds = [&](int base, const std::vector<int>& words) {
        return std::any_of(words.begin(), words.end(), [&](int word) { return state[base + word] >> 1 == address; });
    };
    if (holds(0, layout.global_pointers)) return false;
    for (int other = layout.rows(state) - 1; other > 0; --other) {
        if (holds(layout.row(other), layout.field_pointers)) return false;
    }
    for (int other = 0; other < layout.threads; ++other) {
        if (other == thread) continue;
        const Frame& frame = packer.frame(state, other);
        if (holds(layout.thread(other), frame.pointers)) return false;
        for (const int set : frame.sets) {
            if (state[layout.row(address) + layout.membership(other, set)] != 0) return false;
        }
    }
    return true;
}

Transitions::Transitions(const Layout& layout, const Analysis& analysis, InputValues values)
    : machine(layout, std::move(values)), packer(layout, analysis), layout_(layout), analysis_(analysis) {
    machine.defers_garbage = true;
}

bool Transitions::is_active(const State& state, int thread) const {
    return layout_.pc(state, thread) != layout_.model.idle ||
           state[layout_.thread(thread) + Layout::kOperationsLeft] != 0;
}

bool Transitions::scheme_moves() const {
    return layout_.model.subject == Subject::Structure && !analysis_.frees_eagerly;
}

Outcome Transitions::step(int thread) {
    const Outcome outcome = take_step(machine, thread);
    if (outcome == Outcome::Done && machine.observed && analysis_.frees_eagerly) {
        free_eagerly(machine, analysis_.freer_matters);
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
    return take_free(machine, address, freer) ? Outcome::Done : Outcome::Waits;
}

Mobility Transitions::mobility(int thread) {
    const int pc = layout_.pc(machine.state, thread);
    const Mobility mobility = analysis_.mobility[pc];
    if (!mobility.if_private) return mobility;
    machine.act_as(thread);
    const ir::Place* place = flow::place_of(layout_.model.code[pc].action);
    const Word pointer = Stepper<Machine>(layout_.model, machine).evaluate(*place->base);
    return is_private(layout_, packer, machine.state, address_of(pointer), thread) ? mobility : Mobility{};
}

Outcome Transitions::take(int mover) {
    if (mover == Move::kScheme) return free_one();
    if (mover == Move::kInit) return step(mover);
    passed_.clear();
    for (bool committed = false;;) {
        const int pc = layout_.pc(machine.state, mover);
        if (passed_.size() == kMostStepsInTransition || std::count(passed_.begin(), passed_.end(), pc) != 0) break;
        const Mobility next = mobility(mover);
        if (committed && !next.may_advance) break;
        committed = committed || !next.may_delay;
        passed_.push_back(pc);
        if (const Outcome outcome = step(mover); outcome != Outcome::Done) return outcome;
    }
    return Outcome::Done;
}

}  // namespace smr::concrete
