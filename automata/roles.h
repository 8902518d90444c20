// Which call of one spec does the job of a call of another.
#pragma once

#include <map>
#include <optional>
#include <set>
#include <string>

#include "automata/automaton.h"

namespace smr::automata {

/// For each call, the one that takes its place, or "" if it is left out.
using CallMap = std::map<std::string, std::string>;

/// Carries these calls of `from` over to `to`; nothing if they do not fit. It is a guess at what a programmer would
/// write, and claims nothing: the program that results is checked like any other.
std::optional<CallMap> map_calls(const Spec& from, const std::set<std::string>& calls, const Spec& to);

}  // namespace smr::automata
