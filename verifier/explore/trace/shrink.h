// Makes a faulty run easy to read.
#pragma once

#include <optional>

#include "verifier/explore/trace/outline.h"
#include "verifier/semantics/model.h"
#include "verifier/semantics/schedule.h"
#include "verifier/semantics/stop.h"

namespace smr::concrete {

/// A faulty run that no single edit makes cheaper, with its threads numbered in order of
/// appearance. Its fault is of the same kind, unless the run has another without any free. Nothing if the schedule
/// leads to no fault. With a monitor, a step that it objects to counts as a fault of a kind of its own.
std::optional<Schedule> shrink(const Model& model, const Schedule& schedule, const Stop& stop, Monitor monitor = {});

}  // namespace smr::concrete
