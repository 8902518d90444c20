// Reading specs: the built-in ones, and a user's files.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "automata/automaton.h"
#include "automata/handle.h"
#include "frontend/frontend.h"
#include "frontend/ir.h"

namespace smr {

/// The built-in spec of this name, or else the file at this path, with the slots that the program calls or defines.
/// Throws InputError.
automata::Spec load_spec(const std::string& name_or_path, const ir::Program& program);

/// The same for a structure that runs on an implementation, with the slots of both, and with these handles.
automata::Spec load_spec(const std::string& name_or_path, const ir::Program& structure,
                         const ir::Program& implementation, const std::vector<Handle>& handles = {{}});

/// The same with the first `slots` slots of each family, and as many handles.
automata::Spec load_spec(const std::string& name_or_path, int slots);

/// The same without the optional observers of calls that the other spec lacks.
automata::Spec load_spec_beside(const std::string& name_or_path, int slots, const automata::Spec& other);

/// The same with the slots of the other spec.
automata::Spec load_spec_beside(const std::string& name_or_path, const automata::Spec& other);

/// The same for a text that is at hand.
automata::Spec read_spec(const Source& source, int slots);

std::vector<std::string> builtin_specs();

/// The names of a spec's calls in all of its slots, `retire` among them. Throws InputError.
std::set<std::string> calls_offered(const std::string& name_or_path);

/// What a reader must know of a spec. Throws InputError.
ReaderOptions reader_options(const std::string& name_or_path, ReaderChoice choice);

/// The built-in spec that code with these calls was most likely written for: it offers all that are `needed`, as many
/// as possible of those that are `known`, and few others.
std::optional<std::string> builtin_offering(const std::set<std::string>& needed,
                                            const std::vector<std::string>& known = {});

/// The names of the calls that a program makes and does not define.
std::set<std::string> calls_made(const ir::Program& program);

}  // namespace smr
