// The entry point: it runs one command, and turns whatever goes wrong into an answer.
#include <fmt/core.h>

#include <algorithm>

#include "cli/check.h"
#include "cli/manual.h"
#include "cli/parse.h"
#include "cli/terminal.h"

namespace smr::cli {
namespace {

int answer(const std::vector<std::string>& arguments) {
    std::string command;
    if (arguments.empty()) fmt::print(stderr, "{}\n", overview(""));
    try {
        const Invocation invocation = parse_arguments(arguments);
        if (invocation.command == nullptr) {
            fmt::print("smrcheck {}\n", SMRCHECK_VERSION);
            return Success;
        }
        command = invocation.command->name;
        return invocation.command->run(invocation.options);
    } catch (...) {
        // The options may be what is wrong, so the flag is looked for by hand.
        const bool json = std::find(arguments.begin(), arguments.end(), "--json") != arguments.end();
        return print_report(report::make_report(command, {}, result_of_exception()), json);
    }
}

}  // namespace
}  // namespace smr::cli

int main(int argc, char** argv) { return smr::cli::flush_output(smr::cli::answer({argv + 1, argv + argc})); }
