// A bounded model for Spin.
//
// It is a second opinion on the explorer, so it shares no code with it, nor with semantics/step.h: what each
// instruction means is said again here, in Promela.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "verifier/semantics/model.h"

namespace smr {

struct PromelaBounds {
    std::vector<int> operations;         ///< For each thread.
    std::vector<std::int64_t> keys;      ///< The values of a `data_t` argument.
    std::vector<std::int64_t> integers;  ///< Those of any other open number.
};

/// A fault is a failed assertion that names its kind. Throws InputError if a constant does not fit into 32 bits.
std::string to_promela(const Model& model, const PromelaBounds& bounds);

}  // namespace smr
