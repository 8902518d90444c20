// A machine whose choices are given. It takes nothing on trust, since a schedule may come from a file.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "verifier/explore/machine/machine.h"

namespace smr::concrete {

/// A script may call addresses by any positive numbers; the state numbers them in order of appearance. In place of an
/// answer that is missing or impossible the machine takes one that is possible, and says so in `misfit`.
class ScriptedMachine : public Machine {
  public:
    ScriptedMachine(const Layout& layout, Setting setting) : Machine(layout, {}, setting) {}

    /// The answer to the next choice, in the form of Move::choices.
    std::function<std::optional<Word>()> script;
    /// What was wrong with the first such answer.
    std::string misfit;

    /// Goes back to the state before `init`.
    void restart();
    /// The state's address for one of the script's, which it makes known.
    int address_for(Word label);
    [[nodiscard]] Word label_of(int address) const { return labels_[address - 1]; }

    void object(const std::string& why) {
        if (misfit.empty()) misfit = why;
    }
    /// Objects to a step that was neither done nor a fault.
    void object(Outcome outcome);

    int pick_age(std::uint64_t ages) override;
    int choose(int arms);
    Word input(ir::Type type);
    Word garbage(int field);
    Word allocate(int structure);
    std::optional<Word> set_pick(int set);
    std::optional<Word> pick_retired();

  private:
    Word answer(Word least, Word most);
    Word any_value(ir::Type type, bool may_be_marked);

    std::map<Word, int> addresses_;
    std::vector<Word> labels_;
};

/// Takes a move of one of the layout's threads, of `init` or of the scheme. If it is Refused, `misfit` says why.
template <class Scripted>
Outcome follow(Scripted& machine, const Move& move) {
    const std::vector<Word>& given = move.choices;
    if (move.flush) {
        const Outcome outcome = move.thread >= 0 && given.empty() ? machine.flush(move.thread) : Outcome::Refused;
        if (outcome == Outcome::Refused) machine.object("there is no such store to flush");
        return outcome;
    }
    if (move.thread == Move::kScheme) {
        const bool fits = given.size() == 2 && given[0] > 0 && given[1] >= -1 && given[1] < machine.layout.threads;
        const Outcome outcome =
            fits ? take_free(machine, machine.address_for(given[0]), static_cast<int>(given[1])) : Outcome::Refused;
        if (outcome == Outcome::Done || outcome == Outcome::Fault) return outcome;
        machine.object("the scheme may not make this free");
        return Outcome::Refused;
    }
    if (move.thread >= 0 && machine.is_held_up(move.thread)) machine.object("it has to wait for its store buffer");
    std::size_t used = 0;
    machine.script = [&]() { return used < given.size() ? std::optional(given[used++]) : std::nullopt; };
    const Outcome outcome = take_step(machine, move.thread);
    machine.script = nullptr;
    if (outcome != Outcome::Done && outcome != Outcome::Fault) machine.object(outcome);
    if (outcome == Outcome::Done && used < given.size()) machine.object("it has too many choices");
    return machine.misfit.empty() ? outcome : Outcome::Refused;
}

}  // namespace smr::concrete
