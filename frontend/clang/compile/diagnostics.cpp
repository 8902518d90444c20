// An error is shown at the line of the user's own file that leads to it, with its place in a header in the message.
#include "frontend/clang/compile/diagnostics.h"

#include <fmt/core.h>

#include <cstdlib>
#include <sstream>

namespace smr::compiled {
namespace {

/// The position that follows "PATH:" at the start of a message, or of "In file included from".
Position own_position(const Source& source, std::string_view message) {
    constexpr std::string_view kIncluded = "In file included from ";
    if (message.starts_with(kIncluded)) message.remove_prefix(kIncluded.size());
    if (!message.starts_with(source.path + ":")) return {};
    const std::string numbers(message.substr(source.path.size() + 1));
    char* rest = nullptr;
    const auto line = static_cast<int>(std::strtol(numbers.c_str(), &rest, 10));
    return {line, *rest == ':' ? static_cast<int>(std::strtol(rest + 1, nullptr, 10)) : 0};
}

}  // namespace

CompileError first_error(const Source& source, const std::string& messages) {
    constexpr std::string_view kError = "error: ";
    std::istringstream lines(messages);
    std::string cause;
    Position included;
    Position position;
    for (std::string line; std::getline(lines, line) && position.line == 0;) {
        const std::size_t at = line.find(kError);
        if (at != std::string::npos && !cause.empty()) break;
        const Position here = own_position(source, line);
        if (at != std::string::npos) {
            cause = line.substr(at + kError.size());
            const std::string place = line.substr(0, line.find(": "));
            if (place.starts_with("<driver>")) {
                cause = fmt::format("no object can be made of the file's class: {}; define one, or write operations",
                                    cause);
            } else if (here.line == 0 && place.find(':') != std::string::npos) {
                cause = fmt::format("{}, at {}", cause, place);
            }
        }
        if (here.line > 0) (cause.empty() || line.starts_with("In file") ? included : position) = here;
    }
    if (cause.empty()) cause = "Clang failed: " + messages.substr(0, messages.find('\n'));
    if (position.line == 0) position = included;
    return {source, position, cause};
}

std::vector<std::string> prerequisites(const std::string& rule) {
    std::vector<std::string> paths(1);
    for (std::size_t i = rule.find(':') + 1; i < rule.size(); ++i) {
        const char next = i + 1 < rule.size() ? rule[i + 1] : '\0';
        if ((rule[i] == '\\' && (next == ' ' || next == '#')) || (rule[i] == '$' && next == '$')) {
            paths.back() += rule[++i];
        } else if (rule[i] == ' ' || rule[i] == '\n' || (rule[i] == '\\' && next == '\n')) {
            if (!paths.back().empty()) paths.emplace_back();
        } else {
            paths.back() += rule[i];
        }
    }
    if (paths.back().empty()) paths.pop_back();
    return paths;
}

}  // namespace smr::compiled
