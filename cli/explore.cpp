// `smrcheck explore`, and the search that `conform` shares with it.
#include "cli/check.h"
#include "cli/commands.h"
#include "verifier/properties/properties.h"

namespace smr::cli {

int run_bounded(const std::string& command, const Options& options, const Task& task) {
    if (options.buffer && task.memory_model != "tso") throw InputError("--buffer needs --memory tso");
    return run_check(command, options, task, [&](const Model& model, Session& session) {
        const ExploreOptions search = explore_options(options, session);
        if (!has_property(task)) return check_bounded(model, search, session.stop());
        return check_property(model, task, {search, options.buffer.value_or(kDefaultBuffer)}, session.stop());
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
