// Whether another built-in spec would have ruled a faulty run out.
#pragma once

#include "verifier/result.h"
#include "verifier/task.h"

namespace smr {

/// Adds a note to a violation if a built-in spec with the very same calls forbids a free of its run.
void suggest_stronger_spec(Result& result, const Task& task, const Model& model);

}  // namespace smr
