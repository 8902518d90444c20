// How a program's counters relate to its links.
#pragma once

#include "verifier/prove/predicates/survey.h"
#include "verifier/prove/sample/sampler.h"

namespace smr::prover {

/// The owning places of the plan's first forest that have a count beside them which flows into a counter of their
/// target.
std::vector<CountedPointer> find_counted_pointers(const System& system, const Survey& survey, const GhostPlan& plan);

/// All globals and fields that point to a struct which has a counter and is freed, if a field is among them.
std::vector<CountedLink> find_counted_links(const System& system, const GhostPlan& plan);

/// Whether no linked node in the samples has a counter at zero, so that the link may be what holds a unit of it.
bool links_are_counted(const System& system, const Sampler& samples, const GhostPlan& plan);

}  // namespace smr::prover
