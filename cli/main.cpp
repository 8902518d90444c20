// The entry point: it runs one command, and turns whatever goes wrong into an answer.
#include <fmt/core.h>

#include "cli/parse.h"
#include "frontend/source.h"

int main(int argc, char** argv) {
    try {
        const smr::cli::Invocation invocation = smr::cli::parse_arguments({argv + 1, argv + argc});
        if (invocation.command != nullptr) return invocation.command->run(invocation.options);
        fmt::print("smrcheck {}\n", SMRCHECK_VERSION);
        return smr::cli::Success;
    } catch (const smr::InputError& error) {
        if (error.line > 0) fmt::print(stderr, "{}:{}:{}: ", error.file, error.line, error.column);
        fmt::print(stderr, "error: {}\n", error.what());
        return smr::cli::BadInput;
    }
}
