// Which stronger memory orders would rule a run out.
#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "verifier/explore/execution.h"
#include "verifier/semantics/model.h"

namespace smr::c11 {

/// A change to one place in the source.
struct Strengthening {
    enum class Target : std::uint8_t { Load, Store, Update, FailedUpdate, Fence, NewFence };

    Position position;
    Target target = Target::Load;  ///< A NewFence comes right after the access there.
    ir::Order from = ir::Order::Plain;
    ir::Order to = ir::Order::SeqCst;
};

/// Changes that are all needed.
using Cure = std::vector<Strengthening>;

/// Cures under which the execution breaks an axiom, or happens-before orders the two events. These are all that change
/// one order, or else all that add one fence, or else one that changes several orders. Other runs may still fault.
std::vector<Cure> find_cures(const Model& model, const Execution& events, std::optional<std::pair<int, int>> unordered);

}  // namespace smr::c11
