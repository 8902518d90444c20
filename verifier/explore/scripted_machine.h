// A machine whose choices are given. It takes nothing on trust, since a schedule may come from a file.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "verifier/explore/machine.h"

namespace smr::concrete {

/// A script may call addresses by any positive numbers; the state numbers them in order of appearance. In place of an
/// answer that is missing or impossible the machine takes one that is possible, and says so in `misfit`.
class ScriptedMachine : public Machine {
  public:
    explicit ScriptedMachine(const Layout& layout) : Machine(layout, {}) {}

    /// The answer to the next choice, in the form of Move::choices.
    std::function<std::optional<Word>()> script;
    /// What was wrong with the first such answer.
    std::string misfit;

    /// Goes back to the state before `init`.
    void restart();
    /// The state's address for one of the script's, which it makes known.
    int address_for(Word label);
    [[nodiscard]] Word label_of(int address) const { return labels_[address - 1]; }

    int choose(int arms);
    Word input(ir::Type type);
    Word garbage(int field);
    Word allocate(int structure);
    std::optional<Word> set_pick(int set);

  protected:
    void object(const std::string& why) {
        if (misfit.empty()) misfit = why;
    }

  private:
    Word answer(Word least, Word most);
    Word any_value(ir::Type type, bool may_be_marked);

    std::map<Word, int> addresses_;
    std::vector<Word> labels_;
};

}  // namespace smr::concrete
