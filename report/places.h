// How a report names the lines of several files, and the calls that lead to them.
#pragma once

#include <string>
#include <vector>

#include "report/report.h"

namespace smr::report {

/// "23" in the program's own file, "*23" in the second of two, and else with a letter for the file: "b23".
std::string line_label(const Report& report, Position position);

/// What a label puts before the number of a line of this file.
std::string file_mark(const Report& report, int file);

/// The inlined calls that the position lies in, from the innermost.
std::vector<ir::CallSite> calls_around(const Report& report, Position position);

/// The outermost of those calls, which is in the user's own file; null if there is none.
const ir::CallSite* outermost_call(const Report& report, Position position);

}  // namespace smr::report
