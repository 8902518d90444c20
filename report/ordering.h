// What a run under C11 shows of memory order: the stale reads, the accesses that are not ordered, and the cure.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "report/report.h"

namespace smr::report {

/// For a data race, and for a free that an access does not happen before.
std::string race_message(const Model& model, const Violation& violation);

/// The line to blame for such a fault.
Position race_position(const Model& model, const Violation& violation);

/// Empty unless the run is under C11.
std::vector<Section> ordering_sections(const Model& model, const Trace& trace,
                                       std::optional<std::pair<int, int>> unordered);

/// The events that order something, and those that the fault is about.
EventGraph event_graph(const Model& model, const Trace& trace, std::optional<std::pair<int, int>> unordered);

/// A picture with a column for each thread.
std::string as_svg(const EventGraph& graph, int threads);

}  // namespace smr::report
