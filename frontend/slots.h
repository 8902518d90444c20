// The places in an instruction that name a local or a jump's destination, for passes that count or renumber them.
#pragma once

#include <functional>

#include "frontend/ir.h"

namespace smr::lower {

using SlotVisitor = std::function<void(int&)>;

void for_each_read(ir::Expr& e, const SlotVisitor& visit);
void for_each_read(ir::Action& action, const SlotVisitor& visit);
void for_each_destination(ir::Action& action, const SlotVisitor& visit);

/// The local that the action overwrites as a whole, or null.
int* assigned_slot(ir::Action& action);

/// The set or local array that the action changes in part, or null.
int* updated_slot(ir::Action& action);

bool falls_through(const ir::Action& action);

}  // namespace smr::lower
