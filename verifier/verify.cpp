// The checks that need the prover.
#include "verifier/verify.h"

#include <fstream>

#include "verifier/explore/hunt.h"
#include "verifier/explore/trace/replay.h"
#include "verifier/race.h"
#include "verifier/weak_search.h"

namespace smr {
namespace {

/// Instructions after which the search gives up, however long the prover goes on. They are counted, and not timed, so
/// that a verdict does not depend on the machine or on --jobs.
constexpr std::int64_t kSearchEffort = 80'000'000;
constexpr std::int64_t kEffortToFinish = 2'000'000;

constexpr const char* kSubjectFile = "subject.txt";
constexpr const char* kImplementationSubject = "implementation";

ProofResult run_proof(const Model& model, const VerifyOptions& options, const Stop& stop, const Engines::Pause& pause) {
    std::int64_t turns = 0;
    const auto progress = [&](const std::string& line) {
        if (options.prover_progress) options.prover_progress(line);
        pause(++turns);
    };
    return prove(model,
                 {.jobs = options.jobs,
                  .seed = options.seed,
                  .step_around_faults = options.prove_only,
                  .certificate = options.certificate,
                  .earlier_invariant = options.earlier_invariant,
                  .progress = progress,
                  .log = options.log},
                 stop);
}

}  // namespace

Result verify(const Model& model, const VerifyOptions& options, const Stop& stop) {
    Engines engines;
    engines.interim = [&](Result interim) {
        account_for_c11(model, interim);
        if (options.interim) options.interim(std::move(interim));
    };
    engines.prove = [&](const Stop& own, const Engines::Pause& pause) { return run_proof(model, options, own, pause); };
    engines.confirm = [&](const Schedule& schedule, const Stop& own) { return confirm(model, schedule, own); };
    if (!options.prove_only) {
        engines.search = [&](const Stop& own, const Engines::Pause& pause) {
            return hunt(
                model,
                {.seed = options.seed, .effort = kSearchEffort, .progress = options.search_progress, .pause = pause},
                own);
        };
    }
    if (!options.prove_only && options.c11.value_or(names_c11_orders(model.program))) {
        engines.search_c11 = [&](const Stop& own, const Engines::Pause& pause) {
            return hunt_under_c11(model, {.seed = options.seed, .progress = options.search_progress, .pause = pause},
                                  own);
        };
    }
    Result result = race(engines, options.jobs == 1, stop);
    account_for_c11(model, result);
    if (result.verdict == Verdict::Proved && options.certificate) {
        const std::string subject = model.subject == Subject::Implementation ? kImplementationSubject : "structure";
        result.proof->certificate.push_back({kSubjectFile, subject + "\n"});
    }
    return result;
}

Subject certificate_subject(const std::string& folder) {
    std::string subject;
    std::ifstream(folder + "/" + kSubjectFile) >> subject;
    return subject == kImplementationSubject ? Subject::Implementation : Subject::Structure;
}

Result check_certificate(const Model& model, const Source& invariant, int jobs, const Stop& stop) {
    Result result = proof_result(recheck(model, invariant, jobs, stop));
    // An invariant that holds says nothing of whether any run gets anywhere.
    if (result.verdict == Verdict::Proved) result.reached = hunt(model, {.effort = kEffortToFinish}, stop).reached;
    return result;
}

}  // namespace smr
