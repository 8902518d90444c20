// Reads the task, and hands it to the check that it asks for.
#include "verifier/properties/properties.h"

#include <fmt/core.h>

#include "verifier/explore/trace/replay.h"
#include "verifier/properties/lasso.h"
#include "verifier/properties/linearizability.h"
#include "verifier/properties/progress.h"
#include "verifier/properties/state_space.h"
#include "verifier/verify.h"

namespace smr {
namespace {

std::optional<std::string> property_of(const Task& task, const char* key) {
    const auto found = task.properties.find(key);
    return found == task.properties.end() ? std::nullopt : std::optional(found->second);
}

bool has_buffers(const Task& task) { return task.memory_model == "tso"; }

void validate_properties(const Task& task) {
    if (task.memory_model != "sc" && !has_buffers(task)) {
        throw InputError(fmt::format("there is no memory model '{}'; there are sc and tso", task.memory_model));
    }
    for (const auto& [key, value] : task.properties) {
        if (key != kLinearizable && key != kMatch && key != kProgress) {
            throw InputError(fmt::format("there is no property '{}'", key));
        }
    }
    if (task.properties.contains(kLinearizable) && task.properties.contains(kProgress)) {
        throw InputError("--linearizable and --progress are searches of their own; give one at a time");
    }
    if (task.properties.contains(kMatch) && !task.properties.contains(kLinearizable)) {
        throw InputError("--match needs --linearizable");
    }
}

properties::Specification specification_of(const Model& model, const Task& task) {
    return properties::specify(model, task.properties.at(kLinearizable), property_of(task, kMatch).value_or(""));
}

Result check_safety(const properties::Search& search) {
    properties::System system(search, concrete::analyse(search.model, search.options.reductions));
    properties::StateSpace space(system, search);
    while (space.advance()) {
        space.expand([&](const properties::Transition& /*any*/) { space.add(system.pack()); });
    }
    return space.conclude();
}

}  // namespace

bool has_property(const Task& task) { return !task.properties.empty() || task.memory_model != "sc"; }

Result check_property(const Model& model, const Task& task, const PropertyOptions& options, const Stop& stop) {
    validate_properties(task);
    validate(options.explore.bounds);
    if (options.buffer < 1 || options.buffer > kMaxBuffer) {
        throw InputError(fmt::format("a store buffer must hold from 1 to {} stores", kMaxBuffer));
    }
    const properties::Search search{model, options.explore, has_buffers(task) ? options.buffer : 0, stop};
    const std::optional<std::string> progress = property_of(task, kProgress);
    Result result = progress ? properties::check_progress(search, properties::guarantee_named(*progress))
                    : task.properties.contains(kLinearizable)
                        ? properties::check_linearizability(search, specification_of(model, task))
                        : check_safety(search);
    result.bounds = options.explore.bounds;
    return result;
}

Result replay_property(const Model& model, const Task& task, Schedule schedule, std::optional<int> loop,
                       const Stop& stop) {
    validate_properties(task);
    schedule.buffered = has_buffers(task);
    if (task.properties.empty()) return check_schedule(model, schedule);
    Replay replayed = replay(model, schedule);
    if (replayed.violation || !replayed.misfit.empty()) {
        return check_schedule(model, schedule);
    }
    if (const std::optional<std::string> progress = property_of(task, kProgress)) {
        properties::LassoJudge judge(model, schedule.threads, schedule.buffered, properties::guarantee_named(*progress),
                                     stop);
        return judge.refutation(schedule, loop.value_or(static_cast<int>(schedule.moves.size())))
            .value_or(unknown_result(fmt::format(
                "the trace runs to its end, but it was not shown to go on for ever against --progress {}", *progress)));
    }
    return properties::judge_history(specification_of(model, task), std::move(replayed.trace));
}

}  // namespace smr
