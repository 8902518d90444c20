// The passes of linking, in the order in which `link` runs them.
#pragma once

#include <vector>

#include "verifier/semantics/model.h"

namespace smr::linking {

/// The global that is set once the teardown has begun. No program can have a variable of this name.
constexpr const char* kTornDown = "torn down";

/// Gives each type-stable struct its pool. Throws InputError.
void add_pools(ir::Program& program);

/// Makes operations of the callbacks, the exit of a thread and the teardown. On an implementation, a callback runs
/// where that frees. Throws InputError.
void adopt_procedures(ir::Program& program, Subject subject);

/// Moves the procedures' code to Model::code, init's first. Each procedure zeroes its locals and reads its arguments.
/// Throws InputError.
void flatten(Model& model);

/// Gives each Event its call, lets only the outermost of nested calls through, and drops the events that make no
/// difference. Throws InputError.
void resolve_calls(Model& model);

/// Threads jumps, and removes unreachable code and assignments that nothing reads.
void simplify(Model& model);

/// Makes one frame of the locals that are still in use.
void merge_locals(Model& model);

/// For each instruction, the locals whose value may still make a difference before it runs, in ascending order.
std::vector<std::vector<int>> live_locals(const Model& model);

/// Whether all that an instruction does is to change a local that is not in `live_after`.
bool is_dead(const Model& model, int pc, const std::vector<int>& live_after);

/// The locations.
std::vector<bool> place_yields(const Model& model);

}  // namespace smr::linking
