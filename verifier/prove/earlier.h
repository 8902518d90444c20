// What a search can use of the proof of a program that has since been edited. Lemmas are taken over in words, and
// locations by lining up the two programs as `diff` does, so nothing needs to have kept its number or its line.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verifier/prove/system/system.h"

namespace smr::prover {

struct EarlierLemma {
    std::string text;
    bool is_general = true;      ///< It held everywhere, or it is not known where.
    std::vector<int> locations;  ///< Otherwise: those of the present program at which it held.
};

struct EarlierProof {
    std::string attempt;
    GhostPlan adaptations;  ///< Only what an attempt may change on seeing samples.
    std::vector<EarlierLemma> lemmas;
    std::vector<int> kept;  ///< The present locations that it had too. Empty if the certificate does not tell.
};

/// For each location: what happens there, in a form that an edit elsewhere leaves alone.
std::vector<std::string> describe_locations(const System& system);

/// Whether it is of the unrolled program. Nothing if the text is no certificate.
std::optional<bool> is_proof_unrolled(const std::string& text);

/// Empty if the text is no certificate.
EarlierProof read_earlier_proof(const System& system, const std::string& text);

}  // namespace smr::prover
