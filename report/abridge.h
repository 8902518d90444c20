// The rows of a run that bear on its fault.
#pragma once

#include <vector>

#include "report/report.h"

namespace smr::report {

/// For each row, whether it is shown. All are, if the run is short or its cause is not known.
std::vector<bool> rows_that_matter(const Report& report, const std::vector<Row>& rows);

}  // namespace smr::report
