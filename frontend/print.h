// The IR as text, for tests and debugging. The form is not stable.
#pragma once

#include <string>

#include "frontend/ir.h"

namespace smr::ir {

std::string print(const Program& program, const Expr& e);
std::string print(const Program& program, const Action& action);

/// One instruction a line, with its index. A bar marks those in an atomic block.
std::string print(const Program& program, const std::vector<Instruction>& code);

std::string print(const Program& program);

}  // namespace smr::ir
