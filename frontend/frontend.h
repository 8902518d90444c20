// Program text to the IR.
#pragma once

#include <set>
#include <string>

#include "frontend/ir.h"
#include "frontend/source.h"

namespace smr {

/// Parses, checks and lowers a program; a path that ends in ".cola" selects seal's dialect. A call statement to a
/// function that the file does not define becomes an enter and an exit Event, which linking holds against the spec.
/// Throws InputError.
///
/// For an SMR implementation, `api` names the spec's calls. A function of such a name is an operation even if it is
/// `inline` or `static`, and a call to it from outside all of them is inlined between an enter and an exit Event.
ir::Program compile(const Source& source, const std::set<std::string>& api = {});

}  // namespace smr
