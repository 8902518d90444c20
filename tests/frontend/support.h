// Compiling and running small programs.
#pragma once

#include <string>
#include <vector>

#include "frontend/ir.h"

namespace smr::testing {

/// Declarations that most tests start from, on one line.
inline const std::string kNodes = "struct Node { data_t key; Node* next; }; Node* Top; ";

ir::Program compiled(const std::string& text, const std::string& path = "test.c");

/// The instructions of the last operation, without their indices, joined by "; ".
std::string code_of(const std::string& text, const std::string& path = "test.c");

/// "line:column: cause", or "accepted".
std::string error_of(const std::string& text, const std::string& path = "test.c");

/// The cause alone.
std::string cause_of(const std::string& text);

/// The fault that a search within these bounds finds, or "safe".
std::string verdict_of(const ir::Program& program, const std::string& spec, const std::vector<int>& operations);

/// Runs `body` as the only operation, once. It is "ok" if no run has a fault and some run reaches the end.
std::string run(const std::string& declarations, const std::string& body);

}  // namespace smr::testing
