// The answer of `verify --weakest`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "automata/roles.h"
#include "report/report.h"

namespace smr::report {

struct SpecTrial {
    std::string spec;
    automata::CallMap changed;
    std::optional<Report> report;  ///< Nothing if the calls do not fit.
};

struct Survey {
    std::vector<SpecTrial> trials;
    std::vector<std::string> weakest;
    std::string asked;  ///< The spec that the user named, or "".
};

/// The report whose verdict is that of the whole: under the spec that the user named; else a proof under a weakest
/// spec; else one that is unknown; else a violation with the calls as they were written.
const Report& deciding_report(const Survey& survey);

std::string as_text(const Survey& survey);

/// The deciding report, with the keys "weakest" and "specs".
std::string as_json(const Survey& survey);

}  // namespace smr::report
