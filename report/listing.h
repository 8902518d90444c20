// The source, line by line, with what a result says of each line.
#pragma once

#include <string>
#include <vector>

#include "report/report.h"

namespace smr::report {

struct ListedLine {
    Position position;
    std::string text;
    std::vector<std::string> lemmas;  ///< In rows of one or more.
    std::vector<std::string> open;    ///< The kinds of fault that were not ruled out here.
    bool unreached = false;
};

/// All lines of the program's own files, and of headers those that matter.
std::vector<ListedLine> listing(const Report& report);

/// The lemmas of a proof that belong to no line, in rows that say when they hold.
std::vector<std::string> global_lemmas(const Report& report);

}  // namespace smr::report
