// Standard output and standard error, and what only a person at a terminal is shown.
#pragma once

#include <cstdio>
#include <string>

namespace smr::cli {

/// True on a terminal, unless NO_COLOR is set.
bool wants_colour(std::FILE* stream);

/// Rewrites one line of standard error, if that is a terminal and we are not a background job. "" clears it.
void show_status(const std::string& line);

/// Returns the exit code, or that of an error if the output could not be written.
int flush_output(int code);

}  // namespace smr::cli
