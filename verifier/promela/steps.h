// The steps of a thread in Promela.
#pragma once

#include <string>

#include "verifier/promela/promela.h"

namespace smr::promela {

/// Whether some step can fail an assumption after it has changed the state. Promela cannot undo that, so such a step
/// sets `abandoned`, and then no process moves again.
bool may_abandon(const Model& model);

/// The statements from a location, or from Model::init, up to the jumps to the next locations, `atPC`, or to `ready`.
std::string step_statements(const Model& model, const PromelaBounds& bounds, int location);

}  // namespace smr::promela
