// What the reductions need to know of a model. It is worked out once, and holds for any bounds.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/explore/explore.h"
#include "verifier/semantics/model.h"

namespace smr::concrete {

/// How the step at a location may be moved among the steps of other threads without losing a fault.
struct Mobility {
    bool may_delay = false;
    bool may_advance = false;
    /// Both hold only while no other thread can reach the object that the step touches.
    bool if_private = false;
    bool delays_unless_it_stores = false;  ///< Under C11, a CAS that fails is a load.
};

/// Whether one automaton's copy for an address that nothing points to may be replaced by that for an unknown address.
struct Forgetting {
    /// covered[pending call + 1][state of the unknown address][state]. A missing entry is false.
    std::vector<std::vector<std::vector<bool>>> covered;

    [[nodiscard]] bool allows(int pending_call, std::int64_t unknown, std::int64_t state) const {
        if (state == unknown) return true;
        return !covered.empty() && !covered[pending_call + 1][unknown].empty() &&
               covered[pending_call + 1][unknown][state];
    }
};

struct Analysis {
    Setting setting;
    int capacity = 0;               ///< Of a store buffer, or of a history.
    bool stops_at_returns = false;  ///< No transition goes on into its thread's next operation.
    bool thread_symmetry = false;
    bool address_symmetry = false;
    bool drops_dead_locals = false;
    bool frees_eagerly = false;
    bool freer_matters = false;
    /// A retired address that nothing points to makes no difference by being freed.
    bool drops_retired = false;
    /// An input or garbage may point anywhere, so even an object that nothing points to may be read again.
    bool has_open_pointers = false;
    std::vector<bool> relevant;          ///< By `variable_number`.
    std::vector<Mobility> mobility;      ///< For each instruction.
    std::vector<Forgetting> forgetting;  ///< For each automaton.
};

/// For a search that keeps every value and every interleaving, as one for a property other than memory safety must.
Analysis analyse_exactly(const Model& model, const Reductions& reductions);

/// For a search for faults.
Analysis analyse(const Model& model, const Reductions& reductions, const Setting& setting = {});

/// Whether the step at a location touches only its thread's own variables and globals that never change.
std::vector<bool> thread_local_steps(const Model& model);

}  // namespace smr::concrete
