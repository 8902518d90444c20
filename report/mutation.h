// The verdicts on a program's mutants, and what they say about each part of the program.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frontend/mutate/mutate.h"
#include "report/report.h"

namespace smr::report {

struct Outcome {
    Verdict verdict = Verdict::Unknown;
    std::optional<Fault> fault;
    std::string reason;            ///< For Unknown and Error.
    std::optional<Bounds> bounds;  ///< For Bounded.
};

struct Trial {
    Mutant mutant;
    std::string file;  ///< Where it was written, if anywhere.
    std::optional<Outcome> outcome;
};

/// Without a spec the mutants are only listed, and nothing has an outcome.
struct MutationStudy {
    Task task;
    std::optional<Outcome> original;
    std::vector<Trial> trials;
};

Outcome outcome_of(const Report& report);

std::string as_text(const MutationStudy& study);
std::string as_json(const MutationStudy& study);

}  // namespace smr::report
