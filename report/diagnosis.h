// Why a run is faulty: what the fault is, what became of its address, and what the automata made of that.
#pragma once

#include <string>
#include <vector>

#include "report/report.h"

namespace smr::report {

/// "thread 2 reads A->next, but A has been freed"
std::string fault_message(const Model& model, const Violation& violation);

/// The copies of automata that forbid the faulty event, or that could have kept the faulty address for its thread.
std::vector<trace::Copy> copies_at_stake(const Model& model, const Violation& violation);

std::vector<Section> diagnose(const Model& model, const Violation& violation, const std::string& implementation = "");

/// The steps of the faulty operation that read a pointer to the faulty address, or pass it to the scheme.
std::set<int> steps_at_stake(const Violation& violation);

/// The operations of a run, in the order in which they start.
Section operation_history(const Model& model, const Trace& trace);

}  // namespace smr::report
