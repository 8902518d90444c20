// One structure under every built-in spec that its calls fit.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "automata/roles.h"
#include "verifier/semantics/model.h"

namespace smr {

struct Fitting {
    std::string spec;
    automata::CallMap changed;   ///< The calls that were renamed or left out.
    std::optional<Model> model;  ///< Nothing if the calls do not fit.
};

/// One for each built-in, after one for `own_spec` if that is a file. The roles of the calls come from `own_spec`, or
/// if it is "" from the built-in that has them all. Throws InputError.
std::vector<Fitting> fit_to_builtins(const ir::Program& program, const std::string& own_spec);

/// Those of the specs that promise no more than another of them, for the calls that the structure makes under them.
std::vector<std::string> weakest_of(const std::vector<const Fitting*>& safe);

}  // namespace smr
