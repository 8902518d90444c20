// `smrcheck help`
#include <fmt/format.h>

#include "cli/commands.h"
#include "cli/manual.h"
#include "frontend/source.h"

namespace smr::cli {
namespace {

std::string help_text(const Options& options) {
    if (options.man) return man_page();
    if (options.completion) return bash_completion();
    const std::string topic = fmt::format("{}", fmt::join(options.operands, " "));
    for (const Command& command : all_commands()) {
        if (command.name == topic) return command_help(command);
    }
    std::string text = overview(topic);
    if (text.empty()) throw InputError(fmt::format("there is no command '{}'; 'smrcheck --help' lists them", topic));
    return text;
}

}  // namespace

int run_help(const Options& options) {
    fmt::print("{}", help_text(options));
    return Success;
}

}  // namespace smr::cli
