// Makes a faulty run easy to read.
#pragma once

#include <optional>

#include "verifier/semantics/model.h"
#include "verifier/semantics/schedule.h"
#include "verifier/semantics/stop.h"

namespace smr::concrete {

/// A run with the same kind of fault that no single edit makes cheaper, with its threads numbered in order of
/// appearance. Nothing if the schedule leads to no fault.
std::optional<Schedule> shrink(const Model& model, const Schedule& schedule, const Stop& stop);

}  // namespace smr::concrete
