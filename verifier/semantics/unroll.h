// Loops over the elements of a short array, written out. A proof can then speak of `preds[1]` and `next[1]` as it does
// of any variable and field, with no index and no quantifier.
#pragma once

#include <optional>
#include <string_view>

#include "verifier/semantics/model.h"

namespace smr {

/// A lemma for one copy of a line reads "where level == 1: ...".
constexpr std::string_view kWhere = "where ";

/// The same program with one copy of each instruction for each value that the indices are known to have there, and with
/// a scalar for each element of a local array that has only constant indices left. It takes the same steps with the
/// same choices, and has the same faults. Nothing if there is no such loop, if a quoted hint names its index, or if the
/// code would grow too much.
///
/// Certificates refer to the result, so it must stay as it is for a given model.
std::optional<Model> unroll(const Model& model);

}  // namespace smr
