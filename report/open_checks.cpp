// What a proof that failed has left open.
#include "report/open_checks.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

namespace smr::report {
namespace {

constexpr std::size_t kMostOtherLines = 6;

/// A use of freed memory is what users ask about, and a short fact is the easiest to judge. With no fact at all, the
/// first check is the one at which the search stopped.
const OpenCheck& leading_check(const std::vector<OpenCheck>& checks) {
    if (std::ranges::none_of(checks, [](const OpenCheck& check) { return check.missing.has_value(); }))
        return checks.front();
    return *std::ranges::min_element(checks, {}, [](const OpenCheck& check) {
        return std::tuple(!check.missing, check.position.line == 0, check.fault != ir::Fault::UseAfterFree,
                          check.breaking_step.line == 0, check.missing ? check.missing->text.size() : 0);
    });
}

Section first_obstacle(const OpenCheck& check) {
    Section section{"open", "Where the proof stops"};
    section.entries.push_back(
        {fmt::format("It does not rule out {} here:", ir::fault_name(check.fault)), check.position});
    if (!check.missing) return section;
    const StatedLemma& missing = *check.missing;
    const bool elsewhere = missing.position.line != check.position.line || missing.position.file != check.position.file;
    const char* where = missing.position.line == 0 ? "at file level"
                        : elsewhere                ? "before the line below"
                                                   : "before that line";
    section.entries.push_back({fmt::format("It lacks this fact, {}:  lemma(\"{}\");", where, missing.text),
                               elsewhere ? missing.position : Position()});
    if (check.breaker.empty()) return section;
    section.entries.push_back(
        {fmt::format("The fact was not shown to survive {} step of {}{}", check.breaking_step.line > 0 ? "this" : "a",
                     check.breaker, check.breaking_step.line > 0 ? ":" : "."),
         check.breaking_step});
    return section;
}

/// A check with no missing fact was mostly never looked at, so it is named only if none has one.
Section other_obstacles(const std::vector<OpenCheck>& checks, const OpenCheck& first) {
    std::map<std::pair<int, int>, std::pair<Position, std::set<std::string>>> lines;
    for (const OpenCheck& check : checks) {
        const bool same_line = check.position.line == first.position.line && check.position.file == first.position.file;
        if (same_line || check.position.line == 0 || check.missing.has_value() != first.missing.has_value()) continue;
        auto& [position, kinds] = lines[{check.position.file, check.position.line}];
        position = check.position;
        kinds.insert(ir::fault_name(check.fault));
    }
    Section section{"open", "Also open"};
    for (const auto& [key, line] : lines) {
        if (section.entries.size() == kMostOtherLines) {
            section.entries.push_back(
                {fmt::format("And {} more lines, which --json lists.", lines.size() - kMostOtherLines)});
            break;
        }
        section.entries.push_back({fmt::format("{}:", fmt::join(line.second, ", ")), line.first});
    }
    return section;
}

}  // namespace

std::vector<Section> open_checks(const Report& report) {
    if (!report.result.proof || report.result.proof->open.empty()) return {};
    const std::vector<OpenCheck>& checks = report.result.proof->open;
    const OpenCheck& first = leading_check(checks);
    return {first_obstacle(first), other_obstacles(checks, first)};
}

}  // namespace smr::report
