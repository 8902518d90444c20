// The table of commands.
#include "cli/commands.h"

namespace smr::cli {

const std::vector<Command>& all_commands() {
    // clang-format off
    static const std::vector<Command> commands = {
        {"help", {"[COMMAND]"}, "Describe the commands, or one of them",
         {}, {"man", "completion"}, run_help},
    };
    // clang-format on
    return commands;
}

std::vector<std::string> flags_of(const Command& command) {
    std::vector<std::string> names = command.required;
    names.insert(names.end(), command.optional.begin(), command.optional.end());
    return names;
}

std::string synopsis(const Command& command) {
    std::string text = command.name;
    for (const std::string& operand : command.operands) text += " " + operand;
    for (const std::string& name : command.required) text += " " + spelling(flag_named(name));
    return command.optional.empty() ? text : text + " [OPTIONS]";
}

}  // namespace smr::cli
