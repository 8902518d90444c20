// Models for the prover's tests.
#pragma once

#include <stdexcept>
#include <string>

#include "frontend/frontend.h"
#include "spec/spec.h"
#include "verifier/prove/prove.h"

namespace smr::testing {

inline std::string text_of(const std::string& path) { return read_source(SMRCHECK_SOURCE_DIR "/" + path).text; }

inline Model model_of(const std::string& text, const std::string& spec) {
    const ir::Program program = compile({"test.c", text});
    return link(program, load_spec(spec, program));
}

inline std::string replaced(std::string text, const std::string& from, const std::string& to) {
    if (text.find(from) == std::string::npos) throw std::invalid_argument("the text lacks " + from);
    for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
        text.replace(at, from.size(), to);
    }
    return text;
}

/// As `--prove-only` runs it, so that a fault must stop the proof itself and not just the sampling.
inline ProofResult prove_blindly(const Model& model, std::uint64_t seed = 1) {
    return prove(model, {.seed = seed, .step_around_faults = true, .certificate = true}, Stop());
}

}  // namespace smr::testing
