// `smrcheck explore`, and the search that `conform` shares with it.
#include "cli/check.h"
#include "cli/commands.h"

namespace smr::cli {

int run_bounded(const std::string& command, const Options& options, const Task& task) {
    if (task.memory_model != "sc") throw InputError("--memory tso is not supported yet");
    return run_check(command, options, task, [&](const Model& model, Session& session) {
        return check_bounded(model, explore_options(options, session), session.stop());
    });
}

int run_explore(const Options& options) { return run_bounded("explore", options, task_of(options)); }

}  // namespace smr::cli
