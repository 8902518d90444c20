// `smrcheck recheck`
#include "cli/check.h"
#include "cli/commands.h"
#include "cli/resources.h"
#include "report/reading.h"

namespace smr::cli {

int run_recheck(const Options& options) {
    const Source invariant = read_source(options.certificate + "/" + kInvariantFile);
    Task task = task_of(options, certificate_subject(options.certificate));
    if (!options.claim.empty()) task.subject = options.claim == "verify" ? Subject::Structure : Subject::Implementation;
    task.reading = report::resume_reading(report::certificate_reading(options.certificate), task.reading);
    return run_check("recheck", options, task, [&](const Model& model, Session& session) {
        return check_certificate(model, invariant, jobs_of(options), session.stop());
    });
}

}  // namespace smr::cli
