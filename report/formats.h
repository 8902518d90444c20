// A report as text, JSON, HTML or SARIF. Whatever the user wrote stays text in each of them.
#pragma once

#include <string>

#include "report/report.h"

namespace smr::report {

/// The version of the JSON result.
constexpr int kResultFormat = 1;

std::string as_text(const Report& report, bool colour);

/// One object, and a line end.
std::string as_json(const Report& report);

/// One page that needs no other file.
std::string as_html(const Report& report);

/// SARIF 2.1.0.
std::string as_sarif(const Report& report);

}  // namespace smr::report
