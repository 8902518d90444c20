// Reads the task, and hands it to the check that it asks for.
#include "verifier/properties/properties.h"

#include <fmt/core.h>

#include "verifier/explore/trace/replay.h"
#include "verifier/properties/lasso.h"
#include "verifier/properties/linearizability.h"
#include "verifier/properties/progress.h"
#include "verifier/verify.h"

namespace smr {
namespace {

std::optional<std::string> property_of(const Task& task, const char* key) {
    const auto found = task.properties.find(key);
    return found == task.properties.end() ? std::nullopt : std::optional(found->second);
}

/// Throws InputError unless the task's properties and its memory model go together.
Setting setting_of(const Task& task) {
    const MemoryModel memory = memory_model_named(task.memory_model);
    for (const auto& [key, value] : task.properties) {
        if (key != kLinearizable && key != kMatch && key != kProgress && key != kLeaks && key != kClients) {
            throw InputError(fmt::format("there is no property '{}'", key));
        }
    }
    if (task.properties.contains(kLinearizable) && task.properties.contains(kProgress)) {
        throw InputError("--linearizable and --progress are searches of their own; give one at a time");
    }
    if (memory == MemoryModel::C11 && task.subject == Subject::Implementation && !task.properties.contains(kClients)) {
        throw InputError("under c11 an implementation runs with clients that publish a node");
    }
    if (task.properties.contains(kMatch) && !task.properties.contains(kLinearizable)) {
        throw InputError("--match needs --linearizable");
    }
    if (memory == MemoryModel::C11 && task.properties.contains(kProgress)) {
        throw InputError("--progress works under sc and tso; c11 does not say when a store must become visible");
    }
    return {memory, task.properties.contains(kLeaks),
            memory == MemoryModel::C11 && task.properties.contains(kLinearizable)};
}

properties::Specification specification_of(const Model& model, const Task& task) {
    return properties::specify(model, task.properties.at(kLinearizable), property_of(task, kMatch).value_or(""));
}

/// Real time orders operations, which can hide a fault. So under C11 faults get a search of their own.
Result check_histories(const Model& model, const Task& task, const ExploreOptions& options, const Stop& stop) {
    const properties::Specification specification = specification_of(model, task);
    if (options.setting.real_time) {
        ExploreOptions unordered = options;
        unordered.setting.real_time = false;
        Result safety = check_bounded(model, unordered, stop);
        if (safety.verdict != Verdict::Bounded) return safety;
    }
    return properties::check_linearizability(specification, options, stop);
}

/// The most general client has no accesses of its own, so under TSO the clients that have some are run as well.
Result check_safety(const Model& model, const ExploreOptions& options, const Stop& stop) {
    Result result = check_bounded(model, options, stop);
    if (result.verdict != Verdict::Bounded || options.setting.memory != MemoryModel::Tso || !model.with_clients)
        return result;
    Result second = check_bounded(*model.with_clients, options, stop);
    if (second.verdict == Verdict::Violation) second.model = model.with_clients;
    if (second.verdict != Verdict::Bounded) return second;
    result.notes.emplace_back("Clients that publish, validate and unlink were searched too, within the same bounds.");
    return result;
}

}  // namespace

Result check_property(const Model& model, const Task& task, ExploreOptions options, const Stop& stop) {
    options.setting = setting_of(task);
    const std::optional<std::string> progress = property_of(task, kProgress);
    Result result = progress ? properties::check_progress(model, options, properties::guarantee_named(*progress), stop)
                    : task.properties.contains(kLinearizable) ? check_histories(model, task, options, stop)
                                                              : check_safety(model, options, stop);
    result.bounds = options.bounds;
    return result;
}

Result replay_property(const Model& model, const Task& task, Schedule schedule, std::optional<int> loop,
                       const Stop& stop) {
    schedule.setting = setting_of(task);
    if (!task.properties.contains(kProgress) && !task.properties.contains(kLinearizable))
        return check_schedule(model, schedule);
    if (schedule.setting.real_time) {
        Schedule unordered = schedule;
        unordered.setting.real_time = false;
        if (Result fault = check_schedule(model, unordered); fault.violation) return fault;
    }
    Replay replayed = replay(model, schedule);
    if (replayed.violation || !replayed.misfit.empty()) {
        return check_schedule(model, schedule);
    }
    if (const std::optional<std::string> progress = property_of(task, kProgress)) {
        properties::LassoJudge judge(model, schedule.threads, schedule.setting, properties::guarantee_named(*progress),
                                     stop);
        return judge.refutation(schedule, loop.value_or(static_cast<int>(schedule.moves.size())))
            .value_or(unknown_result(fmt::format(
                "the trace runs to its end, but it was not shown to go on for ever against --progress {}", *progress)));
    }
    return properties::judge_history(specification_of(model, task), std::move(replayed.trace));
}

}  // namespace smr
