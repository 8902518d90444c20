// `smrcheck export`
#include <cstdio>

#include "cli/check.h"
#include "cli/commands.h"
#include "verifier/promela/promela.h"

namespace smr::cli {

int run_export(const Options& options) {
    if (options.conform && !options.impl.empty()) throw InputError("--conform and --impl exclude each other");
    const Bounds bounds = bounds_of(options);
    const Model model = load_model(task_of(options, options.conform ? Subject::Implementation : Subject::Structure));
    const InputValues values = input_values(model, bounds.keys);
    std::fputs(to_promela(model, {bounds.operations, values.keys, values.integers}).c_str(), stdout);
    return Success;
}

}  // namespace smr::cli
