// Compares the states of one automaton by the faults that they leave possible.
//
// An event that reaches the final state is a fault of the side being checked, or else it cannot happen. A state
// `covers` another if it lets each sequence of events happen that the other does, or has a fault on the way, and has
// each fault that the other has. A search for faults may then go on from the covering state alone.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "verifier/semantics/model.h"

namespace smr::concrete {

/// Each answer errs towards false, and all are false for an automaton that is too large to be worth the time.
class Permissiveness {
  public:
    /// Where the first thread is in no call. A structure's calls never overlap, and automata are written to rely on it.
    static constexpr int kNoCall = -1;

    Permissiveness(const Model& model, const automata::Automaton& automaton);

    bool covers(int state, int other, int pending_call);

    /// Whether having this event before another thread's event, and not after it, loses no fault.
    bool may_advance(int event) { return commutes(event, true); }
    /// The same for having it after.
    bool may_delay(int event) { return commutes(event, false); }

    /// Whether the automaton can keep the event from happening, with or without its naming the watched address.
    [[nodiscard]] bool can_block(int event, bool naming_the_address) const;

    /// The states, each with its pending call, that a copy whose address no event names can be in.
    [[nodiscard]] std::vector<std::pair<int, int>> unnamed_states() const { return reachable(false); }

  private:
    struct Letter {
        int event;
        unsigned match;
        bool inert;
    };
    /// What an order of two events comes to: a state, or one of these.
    static constexpr int kFault = -1;
    static constexpr int kBlocked = -2;

    [[nodiscard]] int after(int state, const Letter& letter) const;
    [[nodiscard]] std::optional<int> pending_after(int pending, const Letter& letter) const;
    [[nodiscard]] std::vector<std::pair<int, int>> reachable(bool with_naming) const;
    bool commutes(int event, bool earlier);

    const Model& model_;
    const automata::Automaton& automaton_;
    std::vector<Letter> letters_;
    std::vector<std::pair<int, int>> reachable_;
    std::map<std::tuple<int, int, int>, bool> known_;
    std::int64_t budget_;
};

}  // namespace smr::concrete
