// The automata and the scheme's frees in Promela.
#pragma once

#include <string>

#include "verifier/semantics/model.h"

namespace smr::promela {

/// Whether the scheme frees at the end of each step with an event, in place of running as a process. That is Spin at
/// its best, and loses no fault if no free moves an automaton.
bool frees_at_once(const Model& model);

/// Whether some automaton can forbid the event. Only then is there an inline `judge_NAME`.
bool is_judged(const Model& model, int event);

/// The end of the names of the inlines `judge_NAME(thread, address...)`, which sets `forbidden`, and `observe_NAME`.
std::string event_label(const Model& model, int event);

/// The states of all copies, the tables of moves, those inlines, and either the inline `collect` or the process
/// `scheme`. The inlines belong in a d_step.
std::string scheme_declarations(const Model& model);

/// The statements that free an address.
std::string release_inline(const Model& model);

}  // namespace smr::promela
