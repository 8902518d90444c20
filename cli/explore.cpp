// `smrcheck explore`, and the search that `conform` shares with it.
#include "cli/check.h"
#include "cli/commands.h"
#include "verifier/properties/properties.h"

namespace smr::cli {

int run_bounded(const std::string& command, const Options& options, Task task) {
    if (options.buffer && task.memory_model == "sc") throw InputError("--buffer needs --model tso or c11");
    if (options.leaks) task.properties[kLeaks] = "yes";
    if (task.subject == Subject::Implementation && task.memory_model == "c11") task.properties[kClients] = "publishing";
    return run_check(command, options, task, [&](const Model& model, Session& session) {
        return check_property(model, task, explore_options(options, session), session.stop());
    });
}

int run_explore(const Options& options) {
    Task task = task_of(options);
    task.properties = {{kLinearizable, options.linearizable}, {kMatch, options.match}, {kProgress, options.progress}};
    std::erase_if(task.properties, [](const auto& flag) { return flag.second.empty(); });
    Options bounded = options;
    if (!options.linearizable.empty() && options.ops.empty() && options.threads.value_or(2) <= 2) {
        bounded.ops = {kOperationsForHistories};
    }
    return run_bounded("explore", bounded, task);
}

}  // namespace smr::cli
