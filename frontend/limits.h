// The limits on a program. They are far above real use, and turn what would exhaust time or the stack into an error.
#pragma once

#include <cstddef>

namespace smr::limits {

constexpr std::size_t kProgramBytes = std::size_t{2} << 20U;
constexpr std::size_t kTokens = 500'000;  ///< Counting those that macros produce.
/// Of brackets, statements, operators and macros. Each `else if` and each operator of a chain is one level.
constexpr int kNesting = 256;
constexpr int kCallDepth = 64;
constexpr int kInlinedNesting = 1000;           ///< Of statements and operators, through all calls.
constexpr std::size_t kInstructions = 200'000;  ///< After inlining.
constexpr int kCells = 65'536;                  ///< The scalars in one array or struct.
constexpr int kMembers = 1024;                  ///< The variables that one struct is split into.
constexpr int kWork = 4'000'000;                ///< Statements, operators and variables lowered, in all passes.

// For code that Clang reads.
constexpr int kCompileSeconds = 120;
constexpr std::size_t kModuleBytes = std::size_t{64} << 20U;  ///< Of bitcode.
constexpr std::size_t kCompiledInstructions = 400'000;        ///< LLVM's, after inlining.
constexpr std::size_t kAnalysisWork = 100'000'000;            ///< Instructions that the analysis runs.

}  // namespace smr::limits
