// The judge of a run that is said to end in a loop. The search and `replay` both ask it, and it trusts neither.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "verifier/explore/machine/scripted_machine.h"
#include "verifier/explore/search/packer.h"
#include "verifier/properties/counters.h"
#include "verifier/properties/guarantee.h"
#include "verifier/result.h"

namespace smr::properties {

class LassoJudge {
  public:
    LassoJudge(const Model& model, int threads, Setting setting, const Guarantee& guarantee, const Stop& stop);

    /// The violation, if the moves from `stem` on can repeat for ever and then break the guarantee. There may be none,
    /// where threads only wait.
    std::optional<Result> refutation(const Schedule& schedule, int stem);
    /// The same, with a stem that has as few switches between threads as moving whole turns can give it.
    std::optional<Result> shrunk_refutation(Schedule schedule, int stem);

  private:
    /// A machine that writes down each operation on two values.
    template <class Base>
    class Taped : public Base {
      public:
        using Base::apply;
        using Base::Base;

        std::vector<Calculation>* tape = nullptr;

        Word apply(ir::Op op, Word a, Word b) {
            if (tape != nullptr) tape->push_back({op, a, b});
            return Base::apply(op, a, b);
        }
    };
    using Player = Taped<concrete::ScriptedMachine>;

    /// Once around the loop.
    struct Round {
        RunGraph ring;
        std::vector<Calculation> tape;
        World end;
    };

    std::optional<Round> play_round(Player player, std::span<const Move> moves);
    void add_node(Round& round, const Player& player);
    bool is_blocked(const World& world, int thread, std::vector<Calculation>& tape);
    std::string packed(World world);
    bool drifts_for_ever(const Player& player, std::span<const Move> moves, const Round& first);
    bool is_trapped(World world);
    [[nodiscard]] Refutation accuse(const World& start, const Walk& walk, int victim) const;

    const Model& model_;
    const Guarantee& guarantee_;
    const Stop& stop_;
    const ExploreOptions options_;
    const concrete::Layout layout_;
    concrete::Analysis analysis_;
    Taped<concrete::Machine> prober_;
    concrete::Packer packer_;
    Counters counters_;
};

}  // namespace smr::properties
