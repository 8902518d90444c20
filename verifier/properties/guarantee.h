// The progress guarantees, each as the kind of loop that breaks it.
#pragma once

#include <optional>
#include <string>

#include "verifier/explore/machine/label.h"
#include "verifier/explore/search/analysis.h"
#include "verifier/properties/cycles.h"

namespace smr::properties {

struct Guarantee {
    const char* name;
    const char* kind;       ///< Of a violation.
    const char* finding;    ///< What a search found if it found no loop.
    const char* grievance;  ///< Ends the sentence "thread 1 loops in pop for ever".
    bool others_move;
    bool others_return;
    bool fair;
    bool trapped;
};

/// Throws InputError.
const Guarantee& guarantee_named(const std::string& name);

/// The loops that break the guarantee at this thread's expense. A store never stays in a buffer for ever.
Pattern pattern_of(const Guarantee& guarantee, int victim);

/// The reductions that keep every loop and every wait: a step is moved only where no other thread can tell.
concrete::Analysis analyse_for_progress(const Model& model, const ExploreOptions& options);

/// The threads within an operation, and the buffers that are not empty.
Actors busy_in(const concrete::Layout& layout, const concrete::World& world);

/// The edge for a transition, unless it is a weak CAS that failed for no reason: that does not go on for ever.
std::optional<Edge> edge_for(const concrete::Label& label, int target, int ordinal);

}  // namespace smr::properties
