// What Clang is given ahead of a file: the spec's calls, and for pseudo-C the headers that it takes for granted.
#pragma once

#include <string>
#include <vector>

#include "frontend/clang/compile/words.h"
#include "frontend/clang/entries.h"

namespace smr::compiled {

/// Macros that tell a binding about the spec, and declarations that give way to any that the file has itself.
std::string spec_macros(const Request& request);
std::string spec_declarations(const Request& request, const std::vector<Token>& words, bool is_cpp);

/// <smrcheck.h>, and those standard headers whose names the file uses.
std::string pseudo_c_headers(const std::vector<Token>& words);

/// The text with each `atomic {` as C++, and without the heading `shared:`. No word moves.
std::string pseudo_c_as_cpp(const std::string& text);

}  // namespace smr::compiled
