// `smrcheck replay`
#include <fmt/core.h>

#include "cli/check.h"
#include "cli/commands.h"
#include "report/reading.h"
#include "report/stored.h"
#include "verifier/properties/properties.h"

namespace smr::cli {

int run_replay(const Options& options) {
    const report::StoredViolation stored = report::read_violation(read_source(options.trace));
    Task task = task_of(options, stored.task.subject);
    task.memory_model = stored.task.memory_model;
    if (task.spec.empty()) task.spec = stored.task.spec;
    task.reading = report::resume_reading(stored.task.reading, task.reading);
    if (options.reader.empty()) task.implementation_reader = stored.task.implementation_reader;
    task.properties = stored.task.properties;
    if (task.subject == Subject::Composition && task.implementation.empty())
        task.implementation = stored.task.implementation;
    return run_check("replay", options, task, [&](const Model& model, Session& session) {
        Result result = replay_property(model, task, stored.schedule, stored.loop, session.stop());
        if (result.violation && ir::fault_name(result.violation->fault) != stored.kind) {
            result.notes.push_back(fmt::format("This is not the stored fault, which was of the kind {}.", stored.kind));
        }
        return result;
    });
}

}  // namespace smr::cli
