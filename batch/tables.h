// The results of a batch, for programs, spreadsheets and papers.
#pragma once

#include <string>
#include <vector>

#include "batch/journal.h"
#include "batch/manifest.h"

namespace smr::batch {

struct Finished {
    Job job;
    Record record;
};

std::string as_json_lines(const std::vector<Finished>& results);
std::string as_csv(const std::vector<Finished>& results);

/// A row for each program and spec, and a column for each configuration. It needs no package.
std::string as_latex(const std::vector<Finished>& results);

/// SVG: for each configuration, the time within which so many of its jobs were each decided.
std::string as_cactus_plot(const std::vector<Finished>& results);

/// In the order in which they first occur.
std::vector<std::string> configurations_of(const std::vector<Finished>& results);

/// Proved, bounded or a violation.
bool is_decided(const Record& record);

}  // namespace smr::batch
