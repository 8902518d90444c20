// What a proof that failed has left open.
#pragma once

#include <vector>

#include "report/report.h"

namespace smr::report {

/// One check with the fact that it lacks, as a hint to paste, and then the others in brief.
std::vector<Section> open_checks(const Report& report);

}  // namespace smr::report
