// Runs one copy of each automaton of a spec by hand, for thread 1 and address 1.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "automata/events.h"

namespace smr::test {

class History {
  public:
    explicit History(const automata::Spec& spec) : spec_(spec), states_(spec.automata.size()) {}

    /// Thread 1 is the first thread variable and thread 2 the second. False, and no move, if the event is forbidden.
    bool take(int event, int thread, int address) {
        const unsigned match = (thread == 1 ? automata::kByFirstThread : 0) |
                               (thread == 2 ? automata::kBySecondThread : 0) |
                               (address == 1 ? automata::names_address(0) : 0);
        std::vector<int> next;
        for (std::size_t i = 0; i < states_.size(); ++i)
            next.push_back(spec_.automata[i].next(states_[i], event, match));
        if (std::count(next.begin(), next.end(), automata::kFinal) > 0) return false;
        states_ = next;
        return true;
    }
    bool enter(const std::string& name, int thread = 1, int address = 0) {
        return take(automata::enter_event(automata::find_call(spec_, name).value()), thread, address);
    }
    bool exit(const std::string& name, int thread = 1) {
        return take(automata::exit_event(automata::find_call(spec_, name).value()), thread, 0);
    }
    bool call(const std::string& name, int thread = 1, int address = 0) {
        return enter(name, thread, address) && exit(name, thread);
    }
    [[nodiscard]] bool may_free() const { return History(*this).take(automata::kFreeEvent, 3, 1); }
    [[nodiscard]] std::string state(int automaton) const {
        return spec_.automata[automaton].states[states_[automaton]];
    }

  private:
    const automata::Spec& spec_;
    std::vector<int> states_;
};

}  // namespace smr::test
