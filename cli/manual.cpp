// Help and the man page.
#include "cli/manual.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace smr::cli {
namespace {

constexpr const char* kAbout =
    "smrcheck proves that a concurrent data structure never touches freed memory, for any number of threads,\n"
    "or shows a short run in which it does. It also checks implementations of safe memory reclamation (SMR).\n";

constexpr std::array<const char*, 4> kExitMeanings = {
    "proved, or no fault within the given bounds",
    "a violation",
    "bad input or usage",
    "unknown",
};

using HelpRows = std::vector<std::pair<std::string, std::string>>;

std::string two_columns(const HelpRows& rows) {
    std::size_t width = 0;
    for (const auto& row : rows) width = std::max(width, row.first.size());
    std::string text;
    for (const auto& [term, meaning] : rows) text += fmt::format("  {:{}}  {}\n", term, width, meaning);
    return text;
}

std::string roff(const std::string& text) {
    std::string escaped = "\\&";  // So that a line cannot be taken for a request.
    for (const char letter : text) {
        if (letter == '-' || letter == '\\') escaped += '\\';
        escaped += letter;
    }
    return escaped;
}

}  // namespace

std::string overview(const std::string& prefix) {
    HelpRows commands;
    for (const Command& command : all_commands()) {
        if (command.name.starts_with(prefix)) commands.emplace_back(command.name, command.summary);
    }
    if (commands.empty()) return "";
    HelpRows exits;
    for (const char* meaning : kExitMeanings) exits.emplace_back(std::to_string(exits.size()), meaning);
    return fmt::format(
        "{}\nUsage: smrcheck COMMAND ARGUMENTS...\n\nCommands:\n{}\nExit codes:\n{}\n"
        "'smrcheck COMMAND --help' lists a command's options, and 'smrcheck --version' prints the version.\n",
        kAbout, two_columns(commands), two_columns(exits));
}

std::string command_help(const Command& command) {
    HelpRows flags;
    for (const std::string& name : flags_of(command))
        flags.emplace_back(spelling(flag_named(name)), flag_named(name).help);
    return fmt::format("{}.\n\nUsage: smrcheck {}\n{}", command.summary, synopsis(command),
                       flags.empty() ? "" : "\nOptions:\n" + two_columns(flags));
}

std::string man_page() {
    std::string page = fmt::format(
        ".TH SMRCHECK 1 \"\" \"smrcheck {}\" \"User Commands\"\n"
        ".SH NAME\nsmrcheck \\- a verifier of safe memory reclamation\n"
        ".SH SYNOPSIS\n.B smrcheck\n.I COMMAND ARGUMENTS...\n.SH DESCRIPTION\n{}.SH COMMANDS\n",
        SMRCHECK_VERSION, kAbout);
    for (const Command& command : all_commands()) {
        page += fmt::format(".TP\n\\fB{}\\fR\n{}.\n", roff(synopsis(command)), roff(command.summary));
        std::string names;
        for (const std::string& name : command.optional) names += (names.empty() ? "Options: --" : ", --") + name;
        if (!names.empty()) page += fmt::format(".br\n{}.\n", roff(names));
    }
    page += ".SH OPTIONS\n";
    for (const Flag& flag : all_flags())
        page += fmt::format(".TP\n\\fB{}\\fR\n{}.\n", roff(spelling(flag)), roff(flag.help));
    page += ".SH EXIT STATUS\n";
    for (std::size_t code = 0; code < kExitMeanings.size(); ++code) {
        page += fmt::format(".TP\n.B {}\n{}\n", code, kExitMeanings[code]);
    }
    return page +
           ".SH ENVIRONMENT\n.TP\n.B NO_COLOR\nIf set and not empty, output has no colours.\n"
           ".SH EXAMPLES\n.nf\n" +
           roff("smrcheck verify ms_queue_hp.c --spec hp") + "\n" +
           roff("smrcheck explore ms_queue_hp.c --spec hp --threads 2 --ops 4,1") +
           "\n.fi\n.SH SEE ALSO\nThe manual and the examples are installed in\n.I share/doc/smrcheck\n"
           "under the same prefix as the program.\n";
}

}  // namespace smr::cli
