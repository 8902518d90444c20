// The command line to a command and its options. This is the only file that includes CLI11.
#include "cli/parse.h"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>

#include "cli/values.h"
#include "frontend/source.h"

namespace smr::cli {
namespace {

using Words = std::vector<std::string>;

bool is_flag(const std::string& word) { return word.size() > 1 && word[0] == '-'; }

/// The command whose words open the arguments, or null.
const Command* leading_command(const Words& arguments) {
    for (const Command& command : all_commands()) {
        const Words words = split(command.name, ' ');
        if (words.size() <= arguments.size() && std::equal(words.begin(), words.end(), arguments.begin())) {
            return &command;
        }
    }
    return nullptr;
}

[[noreturn]] void refuse_command(const Words& arguments) {
    if (arguments.empty() || is_flag(arguments[0])) {
        throw InputError("the first argument must be a command; 'smrcheck --help' lists them");
    }
    Words first_words;
    std::string group;
    for (const Command& command : all_commands()) {
        const Words words = split(command.name, ' ');
        first_words.push_back(words[0]);
        if (words[0] == arguments[0]) group += (group.empty() ? "" : ", ") + words.back();
    }
    if (!group.empty()) throw InputError(fmt::format("'{}' must be followed by one of: {}", arguments[0], group));
    const std::string near = suggestion(arguments[0], first_words);
    throw InputError(fmt::format("there is no command '{}'{}", arguments[0],
                                 near.empty() ? "; 'smrcheck --help' lists them" : near));
}

[[noreturn]] void refuse_usage(const Command& command, const std::string& cause) {
    throw InputError(fmt::format("{}; usage: smrcheck {}", cause, synopsis(command)));
}

[[noreturn]] void refuse_flag(const Command& command, const std::string& word) {
    Words known;
    for (const std::string& name : flags_of(command)) known.push_back("--" + name);
    const std::string given = word.substr(0, word.find('='));
    const std::string near = suggestion(given, known);
    throw InputError(fmt::format("'{}' has no option {}{}", command.name, given,
                                 near.empty() ? fmt::format("; see 'smrcheck {} --help'", command.name) : near));
}

void declare_flag(CLI::App& app, const Flag& flag) {
    CLI::Option* option = flag.value.empty() ? app.add_flag("--" + flag.name)->disable_flag_override()
                                             : app.add_option("--" + flag.name)->expected(1);
    option->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

void store_flag(const Flag& flag, const Words& values, Options& options) {
    if (values.size() > 1 && !flag.repeats && !flag.value.empty()) {
        throw InputError(fmt::format("--{} is given more than once", flag.name));
    }
    for (const std::string& value : values) {
        if (value.starts_with("--")) throw InputError(fmt::format("--{} needs its {}", flag.name, flag.value));
        try {
            flag.store(options, value);
        } catch (const InputError& expected) {
            throw InputError(fmt::format("--{} takes {}, not '{}'", flag.name, expected.what(), value));
        }
    }
}

void check_operands(const Command& command, const Words& given) {
    const Words& wanted = command.operands;
    const bool any_number = !wanted.empty() && wanted.back().starts_with('[');
    const bool open_ended = any_number || (!wanted.empty() && wanted.back().ends_with("..."));
    if (given.size() < wanted.size() - (any_number ? 1 : 0))
        refuse_usage(command, wanted[given.size()] + " is missing");
    if (given.size() > wanted.size() && !open_ended) {
        refuse_usage(command, fmt::format("'{}' is one argument too many", given[wanted.size()]));
    }
}

Options parse_options(const Command& command, const Words& arguments) {
    Options options;
    CLI::App app;
    app.set_help_flag();
    app.allow_extras();
    for (const std::string& name : flags_of(command)) declare_flag(app, flag_named(name));
    const auto dashes = std::find(arguments.begin(), arguments.end(), "--");
    try {
        app.parse(Words(std::make_reverse_iterator(dashes), arguments.rend()));
    } catch (const CLI::ParseError& error) {
        refuse_usage(command, error.what());
    }
    for (const std::string& word : app.remaining()) {
        if (is_flag(word)) refuse_flag(command, word);
        options.operands.push_back(word);
    }
    // After `--` come the operands that are still missing, and then the compiler's flags.
    for (const std::string& word : dashes == arguments.end() ? Words() : Words(dashes + 1, arguments.end())) {
        const bool for_compiler = reads_a_program(command) && options.operands.size() >= command.operands.size() &&
                                  (is_flag(word) || !options.compiler_flags.empty());
        (for_compiler ? options.compiler_flags : options.operands).push_back(word);
    }
    for (const std::string& name : flags_of(command))
        store_flag(flag_named(name), app["--" + name]->results(), options);
    check_operands(command, options.operands);
    for (const std::string& name : command.required) {
        if (name == "spec" && options.weakest) continue;
        if (app.count("--" + name) == 0) refuse_usage(command, fmt::format("--{} is missing", name));
    }
    return options;
}

}  // namespace

Invocation parse_arguments(const Words& arguments) {
    const auto options_end = std::find(arguments.begin(), arguments.end(), "--");
    const auto given = [&](const char* flag) { return std::find(arguments.begin(), options_end, flag) != options_end; };
    if (given("--version")) return {};
    const Command* command = leading_command(arguments);
    if (given("--help") || given("-h")) {
        Invocation help{leading_command({"help"}), {}};
        if (!is_flag(arguments[0]))
            help.options.operands = split(command != nullptr ? command->name : arguments[0], ' ');
        return help;
    }
    if (command == nullptr) refuse_command(arguments);
    const auto words = static_cast<std::ptrdiff_t>(split(command->name, ' ').size());
    return {command, parse_options(*command, Words(arguments.begin() + words, arguments.end()))};
}

}  // namespace smr::cli
