// The checks that run the program and prove nothing.
#include <fmt/format.h>

#include <algorithm>
#include <variant>

#include "verifier/explore/trace/replay.h"
#include "verifier/verify.h"

namespace smr {
namespace {

ir::Assumption runs_left_out(Position position) {
    return {"beyond-limit",
            "no fault lies past a limit of the model, as on recursion or on an array's length: runs that reach it here "
            "were left out",
            position};
}

void note_capacity(const ExploreResult& found, const ExploreOptions& options, Result& result) {
    const int capacity = options.capacity.value_or(default_capacity(options.setting.memory));
    const char* plural = capacity == 1 ? "" : "s";
    if (options.setting.memory == MemoryModel::Tso) {
        result.notes.push_back(
            fmt::format("A store buffer holds up to {} store{}. {}", capacity, plural,
                        found.filled ? "Some run filled one, so runs that need longer buffers were not searched."
                                     : "No run needed more, so longer buffers would change nothing."));
    } else if (found.filled) {
        result.notes.push_back(
            fmt::format("A load could miss up to {} write{} to its place. Runs in which one misses more were not "
                        "searched; --buffer raises that.",
                        capacity, plural));
    }
}

void note_fences(const Model& model, MemoryModel memory, Result& result) {
    const auto is_call = [](const ir::Instruction& line) { return std::holds_alternative<ir::Event>(line.action); };
    if (model.subject != Subject::Structure || std::none_of(model.code.begin(), model.code.end(), is_call)) return;
    result.notes.push_back(fmt::format(
        "{} With --impl, only the fences of its code do.",
        memory == MemoryModel::Tso ? "Each call to the scheme counted as a full fence."
                                   : "The start of a protection and a retire each counted as a seq_cst fence."));
}

}  // namespace

Result bounded_result(const Model& model, ExploreResult found, const ExploreOptions& options) {
    const Bounds& bounds = options.bounds;
    Result result;
    if (found.violation) {
        result = violation_result(std::move(*found.violation));
    } else if (found.complete) {
        result.verdict = Verdict::Bounded;
        result.searched = {bounds};
        result.unreached = std::move(found.unreached);
        result.reached = std::move(found.reached);
        if (found.beyond_limit) result.assumed.push_back(runs_left_out(*found.beyond_limit));
        if (options.setting.memory != MemoryModel::Sc) {
            note_capacity(found, options, result);
            note_fences(model, options.setting.memory, result);
        }
        if (!found.values.integers.empty()) {
            result.notes.push_back(
                fmt::format("For int arguments, nondet_int() and numbers that malloc left, the search tried {}.",
                            fmt::join(found.values.integers, ", ")));
        }
    } else {
        result.reason = found.reason;
    }
    result.bounds = bounds;
    result.statistics = {{"states", found.states}, {"transitions", found.transitions}};
    return result;
}

Result check_bounded(const Model& model, const ExploreOptions& options, const Stop& stop) {
    return bounded_result(model, explore(model, options, stop), options);
}

Result check_schedule(const Model& model, const Schedule& schedule) {
    Replay replayed = replay(model, schedule);
    if (replayed.violation) return violation_result(std::move(*replayed.violation));
    if (replayed.misfit.empty()) {
        return unknown_result(fmt::format("the fault does not occur again: all {} steps of the trace ran without one",
                                          schedule.moves.size()));
    }
    return unknown_result(fmt::format(
        "the trace does not fit this program and spec, and no fault occurred up to there: {}", replayed.misfit));
}

}  // namespace smr
