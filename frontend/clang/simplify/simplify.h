// Makes lowered code look like what a person would have written, since each local and each branch costs the prover
// lemmas. The passes only touch a thread's own scalars and the branches on them. Every run keeps its shared accesses,
// checks and events, in their order.
#pragma once

#include <functional>
#include <set>
#include <vector>

#include "frontend/ir.h"

namespace smr::compiled {

/// A procedure's code in basic blocks, which its destinations count. It starts at block 0. Each block ends in an
/// instruction that does not fall through, and a SetTake is alone in its block with the Jump that follows it.
using Graph = std::vector<std::vector<ir::Instruction>>;

struct Surroundings {
    std::vector<ir::Variable>& locals;
    std::set<int> outliving;  ///< The thread-locals that something may read after the procedure.
    std::set<int> addresses;  ///< The globals that only hold a boxed variable's address. Loading one is no access.
};

std::vector<int> successors(const std::vector<ir::Instruction>& block);
void for_each_expression(ir::Action& action, const std::function<void(ir::Expr&)>& visit);

// flow.cpp
/// Joins blocks, drops those that are not reached, and puts the rest in reverse postorder.
void straighten(Graph& graph);
std::vector<ir::Instruction> linear(const Graph& graph);

// propagate.cpp
/// Replaces locals by what was assigned to them, and takes each way into a branch straight to the arm that it decides.
bool propagate(Graph& graph, const Surroundings& around);

// locals.cpp
bool remove_dead(Graph& graph, const Surroundings& around);
/// Gives two locals one name if one is copied to the other and they never differ while both matter.
void coalesce(Graph& graph, const Surroundings& around, const std::vector<int>& parameters);

/// Repeats the passes but `coalesce` until they change nothing.
void simplify(Graph& graph, const Surroundings& around);

}  // namespace smr::compiled
