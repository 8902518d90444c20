// The judge of a run that is said to end in a loop. The search and `replay` both ask it, and it trusts neither.
#pragma once

#include <optional>
#include <string>

#include "verifier/explore/machine/scripted_machine.h"
#include "verifier/properties/counters.h"
#include "verifier/properties/guarantee.h"
#include "verifier/result.h"

namespace smr::properties {

class LassoJudge {
  public:
    LassoJudge(const Model& model, int threads, bool buffered, const Guarantee& guarantee, const Stop& stop);

    /// The violation, if the moves from `stem` on can repeat for ever and then break the guarantee. There may be none,
    /// where threads only wait.
    std::optional<Result> refutation(const Schedule& schedule, int stem);

  private:
    using Player = Observed<concrete::ScriptedMachine>;

    /// Once around the loop.
    struct Round {
        RunGraph ring;
        std::vector<Calculation> tape;
        World end;
    };

    std::optional<Round> play_round(Player player, std::span<const Move> moves);
    void add_node(Round& round, const Player& player);
    std::string packed(const World& world);
    bool drifts_for_ever(const Player& player, std::span<const Move> moves, const Round& first);
    bool is_trapped(World world);
    [[nodiscard]] Refutation accuse(const World& start, const Walk& walk, int victim) const;

    const Guarantee& guarantee_;
    Search search_;
    System system_;
    Counters counters_;
};

}  // namespace smr::properties
