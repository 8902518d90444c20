// A model as a transition system over terms: one transition for each straight path from one location to the next, and
// one for each way to fault on such a path. The program is safe if no faulty transition can ever be taken.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <vector>

#include "verifier/prove/system/ghost.h"
#include "verifier/semantics/stop.h"

namespace smr::prover {

/// The prover cannot take this program. The verdict is "unknown", with this reason.
struct Unsupported : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// One nondeterministic decision, in the order of Move::choices.
struct Choice {
    /// A Word stands for the result of an operation on bits. A real run has no such choice.
    enum class Kind : std::uint8_t { Arm, Allocation, Element, Key, Number, Flag, Pointer, Retired, Word } kind;
    Term value;
    Term mark = kFalse;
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
    std::vector<Choice> choices;
    std::vector<int> events;
    std::vector<int> path;  ///< The instructions that it runs.
};

struct System {
    /// Throws Unsupported.
    System(const Model& linked, GhostPlan plan, const Stop& stop);
    System(const System&) = delete;
    System& operator=(const System&) = delete;

    /// The real threads that an obligation on this transition may speak of: the mover, an observer, and `u`.
    [[nodiscard]] Arguments threads_in(const Transition& transition, bool observed) const;
    /// A consequence of the transition's whole guard that has no quantifier.
    Term enabling(const Transition& transition, bool observed);

    const Model& model;
    Terms terms;
    Signature signature;
    Ghost ghost;
    Store now;  ///< Changes nothing, so it reads the present state.
    std::vector<Transition> transitions;
    bool relates_threads = false;  ///< Its lemmas may need a second thread, `u`.
};

}  // namespace smr::prover
