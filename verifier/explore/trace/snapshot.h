// A concrete state in the terms of a trace.
#pragma once

#include <vector>

#include "verifier/explore/machine/layout.h"
#include "verifier/explore/trace/trace.h"

namespace smr::concrete {

/// The copy of an automaton in one row. An automaton that watches no address has the same copy in each.
trace::Copy copy_in(const Layout& layout, int address, int watcher);

/// It leaves out what only the run can tell: Object::structure, the fields that depend on it, and Thread::invocation.
trace::Snapshot take_snapshot(const Layout& layout, const State& state);

/// The fields of an address as those of a struct.
std::vector<trace::Binding> fields_of(const Layout& layout, const State& state, int address, int structure);

}  // namespace smr::concrete
