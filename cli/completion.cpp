// The completion script for bash.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>

#include "cli/manual.h"
#include "cli/values.h"
#include "spec/spec.h"

namespace smr::cli {
namespace {

/// The arguments of compgen for a value with this name in help; "" where nothing can be offered.
std::string candidates_for(const std::string& value) {
    if (value.starts_with("SPEC")) return fmt::format("-f -W '{}'", fmt::join(builtin_specs(), " "));
    if (value == "FILE") return "-f";
    if (value == "DIR") return "-d";
    std::vector<std::string> words = split(value, '|');
    const bool takes_files = std::count(words.begin(), words.end(), "FILE") > 0;
    std::erase_if(words, [](const std::string& word) { return word.empty() || std::islower(word[0]) == 0; });
    return words.empty() ? "" : fmt::format("{}-W '{}'", takes_files ? "-f " : "", fmt::join(words, " "));
}

std::string completion_case(const std::string& pattern, const std::string& candidates) {
    if (candidates.empty()) return fmt::format("        {}) return ;;\n", pattern);
    return fmt::format("        {}) _smrcheck_offer {}; return ;;\n", pattern, candidates);
}

}  // namespace

std::string bash_completion() {
    std::map<std::string, std::set<std::string>> next_words;
    std::string flags;
    std::string operands;
    for (const Command& command : all_commands()) {
        const std::vector<std::string> words = split(command.name, ' ');
        next_words[""].insert(words[0]);
        if (words.size() > 1) next_words[words[0]].insert(words[1]);
        const std::string pattern = fmt::format("'{} '*", command.name);
        std::string names = "--help";
        for (const std::string& name : flags_of(command)) names += " --" + name;
        flags += completion_case(pattern + ":-*", fmt::format("-W '{}'", names));
        const bool takes_specs = !command.operands.empty() && command.operands[0].starts_with("SPEC");
        if (takes_specs) operands += completion_case(pattern, candidates_for("SPEC"));
    }
    std::string commands;
    for (const auto& [before, words] : next_words) {
        const std::string pattern =
            before.empty() ? "' ':* | 'help ':[!-]* | 'help ':" : fmt::format("'{} ':*", before);
        commands += completion_case(pattern, fmt::format("-W '{}'", fmt::join(words, " ")));
    }
    std::string values;
    for (const Flag& flag : all_flags()) {
        if (!flag.value.empty()) values += completion_case("--" + flag.name, candidates_for(flag.value));
    }
    return fmt::format(
        "# shellcheck shell=bash\n"
        "_smrcheck_offer() {{ mapfile -t COMPREPLY < <(compgen \"$@\" -- \"${{COMP_WORDS[COMP_CWORD]}}\"); }}\n\n"
        "_smrcheck() {{\n"
        "    COMPREPLY=()\n"
        "    case \"${{COMP_WORDS[COMP_CWORD - 1]}}\" in\n{}    esac\n"
        "    case \"${{COMP_WORDS[*]:1:COMP_CWORD - 1}} :${{COMP_WORDS[COMP_CWORD]}}\" in\n{}{}{}    esac\n"
        "    _smrcheck_offer -f\n"
        "}}\n\n"
        "complete -o filenames -F _smrcheck smrcheck\n",
        values, commands, flags, operands);
}

}  // namespace smr::cli
