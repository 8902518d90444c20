// A proof as files: the invariant, which `recheck` reads, and each obligation as a script for any SMT solver.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "verifier/prove/checker.h"
#include "verifier/prove/prove.h"

namespace smr::prover {

std::vector<CertificateFile> write_certificate(System& system, const Invariant& invariant,
                                               const std::vector<Obligation>& obligations, const Stop& stop);

/// What a search can use of the proof of a program that has since been edited. It is all in words, so it needs no
/// variable or location to have kept its number.
struct EarlierProof {
    std::string attempt;
    std::vector<std::string> lemmas;
};

/// Empty if the text is no certificate.
EarlierProof read_earlier_proof(const std::string& text);

struct StoredProof {
    std::unique_ptr<System> system;
    Invariant invariant;
};

/// Throws InputError if the text is no certificate, and Unsupported if it does not fit the model.
StoredProof read_certificate(const Model& model, const Source& source, const Stop& stop);

}  // namespace smr::prover
