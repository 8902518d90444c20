// What each exhaustive search that a user asks for begins and ends with, whatever property it is for.
#pragma once

#include "verifier/explore/explore.h"
#include "verifier/explore/search/search.h"

namespace smr::concrete {

/// Throws InputError on bad bounds.
Analysis analyse_for(const Model& model, const ExploreOptions& options);

/// The options and the stop must outlive the plan.
SearchPlan plan_search(const Model& model, const ExploreOptions& options, const Stop& stop);

/// Shrinks and replays the fault, if the search met one.
ExploreResult conclude_search(const Model& model, const SearchPlan& plan, const SearchResult& found, const Stop& stop);

}  // namespace smr::concrete
