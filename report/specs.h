// What the `spec` commands print: text for people, or with `json` one object.
#pragma once

#include <string>
#include <vector>

#include "automata/compare.h"
#include "spec/describe.h"
#include "spec/lint.h"

namespace smr::report {

std::string list_specs(const std::vector<spec::Description>& specs, bool json);

std::string show_spec(const spec::Description& description, bool json);

std::string show_findings(const Source& source, const std::vector<spec::Finding>& findings, bool json);

/// The specs are named as the user named them.
std::string show_comparison(const std::string& first, const std::string& second, const automata::Comparison& comparison,
                            bool json);

}  // namespace smr::report
