// What the most general client and composition both need to know of an SMR implementation.
#pragma once

#include <optional>
#include <string>

#include "automata/automaton.h"
#include "frontend/ir.h"

namespace smr {

struct Implementation {
    /// Each free that may hit a client's address has Free::reclaims. It has an operation for each call that clients
    /// may make, with that call's parameters, and its `init_thread` is announced if the spec asks for that.
    ir::Program program;
    int node = 0;  ///< The struct that clients retire.
    /// If the implementation allocates nodes too, an added field that is set in those and cleared by their retire.
    std::optional<int> own_field;
    std::optional<ir::Procedure> on_alloc;  ///< It takes a node that a client has just allocated.
};

/// Throws InputError if the program does not fit the spec's calls.
Implementation read_implementation(ir::Program program, const automata::Spec& spec);

/// Whether a function of this name is one that clients call. A spec that ignores other calls allows any name.
bool is_call(const automata::Spec& spec, const std::string& name);

/// The operation of this name, or null.
const ir::Procedure* find_operation(const ir::Program& program, const std::string& name);

/// Makes each retire in the program clear Implementation::own_field.
void disown_on_retire(ir::Program& program, int own_field);

}  // namespace smr
