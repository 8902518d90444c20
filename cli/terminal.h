// What is shown only to a person at a terminal.
#pragma once

#include <cstdio>
#include <string>

namespace smr::cli {

/// True on a terminal, unless NO_COLOR is set.
bool wants_colour(std::FILE* stream);

/// Rewrites one line of standard error, if that is a terminal and we are not a background job. "" clears it.
void show_status(const std::string& line);

}  // namespace smr::cli
