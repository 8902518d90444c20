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

struct StoredProof {
    std::unique_ptr<Model> unrolled;  ///< What the system is of, if the proof is of the unrolled program.
    std::unique_ptr<System> system;
    Invariant invariant;
};

/// Throws InputError if the text is no certificate, and Unsupported if it does not fit the model.
StoredProof read_certificate(const Model& model, const Source& source, const Stop& stop);

}  // namespace smr::prover
