// `smrcheck conform`
#include "cli/check.h"
#include "cli/commands.h"

namespace smr::cli {

int run_conform(const Options& options) {
    const Task task = task_of(options, Subject::Implementation);
    if (!options.threads && options.ops.empty() && !options.keys && !options.buffer && !options.leaks)
        return run_proof("conform", options, task);
    if (options.prove_only || options.explain || !options.certificate.empty()) {
        throw InputError(
            "with bounds, `conform` proves nothing, so --prove-only, --explain and --certificate do not apply");
    }
    return run_bounded("conform", options, task);
}

}  // namespace smr::cli
