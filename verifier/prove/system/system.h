// A model as a transition system over terms: one transition for each straight path from one location to the next, and
// one for each way to fault on such a path. The program is safe if no faulty transition can ever be taken.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <vector>

#include "verifier/prove/ghost/ghost.h"
#include "verifier/semantics/stop.h"

namespace smr::prover {

/// The prover cannot take this program. The verdict is "unknown", with this reason.
struct Unsupported : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// One nondeterministic decision, in the order of Move::choices.
struct Choice {
    enum class Kind : std::uint8_t { Arm, Allocation, Element, Key, Number, Flag, Pointer, Retired } kind;
    Term value;
    Term mark = kFalse;
    bool is_real = true;  ///< If not, it stands for a value that the prover does not model.
};

enum class Mover : std::uint8_t { Init, Thread, Scheme };

struct Transition {
    Mover mover;
    Store store;
    int source = -1;  ///< A location, for a thread's step.
    int target = -1;
    std::optional<ir::Fault> fault;  ///< If set, the guard says when it happens, for some `u`, `w` and `n`.
    Term guard = kTrue;
    std::vector<Term> universals;  ///< More of the guard: each holds for all `u`, `w` and `n`.
    Term sampled_only = kTrue;     ///< A sample takes it only if this holds too. It is no part of the guard.
    std::vector<Choice> choices;
    std::vector<int> events;
    std::vector<int> path;  ///< The instructions that it runs.
};

struct System {
    /// Throws Unsupported.
    System(const Model& linked, GhostPlan plan, const Stop& stop);
    System(const System&) = delete;
    System& operator=(const System&) = delete;

    /// A consequence of the transition's whole guard that has no quantifier. Without `with_u` it says nothing of `u`,
    /// nor of the mover's location.
    Term enabling(const Transition& transition, bool observed, bool with_u);
    /// That a thread is at this location.
    [[nodiscard]] Formula is_at(Term thread, int at) const;

    const Model& model;
    Terms terms;
    Signature signature;
    Ghost ghost;
    Store now;  ///< Changes nothing, so it reads the present state.
    std::vector<Transition> transitions;
};

}  // namespace smr::prover
