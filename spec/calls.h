// The calls of a spec: those that it declares, or else those that its transitions name.
#pragma once

#include "automata/automaton.h"
#include "spec/slots.h"
#include "spec/syntax.h"

namespace smr::spec {

/// A spec with its name, calls and nestings, and no automata yet. Throws InputError.
automata::Spec collect_calls(const File& file, const Slots& slots);

/// Throws InputError unless the spec has the call.
int require_call(const File& file, const automata::Spec& spec, const std::string& name, Position position);

}  // namespace smr::spec
