// The source, line by line, with what a result says of each line.
#include "report/listing.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace smr::report {
namespace {

using LineKey = std::pair<int, int>;

LineKey key_of(Position position) { return {position.file, position.line}; }

void add_once(std::vector<std::string>& texts, const std::string& text) {
    if (std::find(texts.begin(), texts.end(), text) == texts.end()) texts.push_back(text);
}

const std::vector<StatedLemma>& proved_lemmas(const Report& report) {
    static const std::vector<StatedLemma> none;
    return report.result.verdict == Verdict::Proved && report.result.proof ? report.result.proof->invariant : none;
}

/// A step of the source: an operation, and a column of a line.
using Spot = std::pair<std::string, int>;

/// A line may hold several steps, and be part of several operations. A lemma that does not hold at all of them says
/// which it is meant for.
std::string qualified(const std::string& text, const std::set<Spot>& holds, const std::set<Spot>& all) {
    if (holds == all) return text;
    std::set<std::string> operations;
    std::set<int> columns;
    for (const auto& [operation, column] : holds) {
        operations.insert(operation);
        columns.insert(column);
    }
    const auto lacks = [&](const Spot& spot) { return !holds.contains(spot); };
    const auto of_those = [&](const Spot& spot) { return operations.contains(spot.first) && lacks(spot); };
    const auto at_those = [&](const Spot& spot) { return columns.contains(spot.second) && lacks(spot); };
    if (std::ranges::none_of(all, at_those)) return fmt::format("at column {}: {}", fmt::join(columns, ", "), text);
    if (std::ranges::none_of(all, of_those)) return fmt::format("in {}: {}", fmt::join(operations, ", "), text);
    std::vector<std::string> spots;
    spots.reserve(holds.size());
    for (const auto& [operation, column] : holds) spots.push_back(fmt::format("in {} at column {}", operation, column));
    return fmt::format("{}: {}", fmt::join(spots, ", "), text);
}

/// A lemma stands once for a stretch of lines, if it holds at each of them that has any.
void add_lemmas(const Report& report, std::map<LineKey, ListedLine>& lines) {
    std::map<LineKey, std::set<Spot>> spots;
    std::map<LineKey, std::map<std::string, std::set<Spot>>> holds;
    for (const StatedLemma& lemma : proved_lemmas(report)) {
        if (!lines.contains(key_of(lemma.position))) continue;
        spots[key_of(lemma.position)].emplace(lemma.operation, lemma.position.column);
        holds[key_of(lemma.position)][lemma.text].emplace(lemma.operation, lemma.position.column);
    }
    std::map<LineKey, std::set<std::string>> texts;
    for (const auto& [key, lemmas] : holds) {
        for (const auto& [text, where] : lemmas) {
            // What holds before a call is not said again for the time within it.
            const auto before =
                text.starts_with("within ") ? lemmas.find(text.substr(text.find(": ") + 2)) : lemmas.end();
            if (before != lemmas.end() && std::ranges::includes(before->second, where)) continue;
            texts[key].insert(qualified(text, where, spots[key]));
        }
    }
    const auto operations_at = [&](LineKey key) {
        std::set<std::string> operations;
        for (const Spot& spot : spots[key]) operations.insert(spot.first);
        return std::pair(key.first, operations);
    };
    for (auto line = texts.begin(); line != texts.end(); ++line) {
        for (const std::string& text : line->second) {
            int last = line->first.second;
            for (auto next = std::next(line); next != texts.end(); ++next) {
                if (operations_at(next->first) != operations_at(line->first) || next->second.erase(text) == 0) break;
                last = next->first.second;
            }
            lines[line->first].lemmas.push_back(
                last == line->first.second ? text : fmt::format("through line {}: {}", last, text));
        }
    }
}

/// Of a header, only the lines that the report says something of are listed, with a few around them.
void drop_idle_header_lines(const Report& report, std::map<LineKey, ListedLine>& lines) {
    constexpr int kAround = 3;
    std::set<LineKey> kept;
    const auto keep = [&](Position at) {
        for (int line = at.line - kAround; line <= at.line + kAround; ++line) kept.emplace(at.file, line);
    };
    for (const auto& [key, line] : lines) {
        if (!line.lemmas.empty() || !line.open.empty() || line.unreached) keep(line.position);
    }
    for (const StoryStep& step : report.story.steps) {
        keep(step.position);
        for (const Beat& beat : step.beats) keep(beat.position);
        for (const ThreadView& thread : step.after.threads) keep(thread.next);
    }
    for (const Section& section : report.sections) {
        for (const Entry& entry : section.entries) keep(entry.position);
    }
    std::erase_if(lines, [&](const auto& line) {
        const std::string& path = report.sources[line.first.first].path;
        return line.first.first > 0 && path != report.task.implementation && !kept.contains(line.first);
    });
}

/// Most lemmas are a few words, and one to a row they would bury the code. A lemma may open with when it holds, as in
/// "within protect0: ...". Only those that open alike share a row, so that the opening speaks for the whole row.
std::vector<std::string> packed(const std::vector<std::string>& lemmas, const std::string& usual_opening) {
    constexpr std::size_t kRowWidth = 96;
    std::map<std::string, std::vector<std::string>> rows_by_opening;
    for (const std::string& lemma : lemmas) {
        const std::size_t colon = lemma.rfind(": ");
        const std::size_t start = colon == std::string::npos ? 0 : colon + 2;
        std::vector<std::string>& rows = rows_by_opening[lemma.substr(0, start)];
        if (!rows.empty() && rows.back().size() + lemma.size() - start + 2 <= kRowWidth) {
            rows.back() += "; " + lemma.substr(start);
        } else {
            rows.push_back(start == 0 ? usual_opening + lemma : lemma);
        }
    }
    std::vector<std::string> all;
    for (const auto& [opening, rows] : rows_by_opening) all.insert(all.end(), rows.begin(), rows.end());
    return all;
}

}  // namespace

std::vector<ListedLine> listing(const Report& report) {
    std::map<LineKey, ListedLine> lines;
    for (int file = 0; file < static_cast<int>(report.sources.size()); ++file) {
        const std::string& text = report.sources[file].text;
        int number = 0;
        for (std::size_t start = 0; start < text.size();) {
            const std::size_t end = std::min(text.find('\n', start), text.size());
            const Position position{++number, 0, file};
            lines[key_of(position)] = {position, text.substr(start, end - start)};
            start = end + 1;
        }
    }
    add_lemmas(report, lines);
    for (const Position& position : report.result.unreached) {
        if (lines.contains(key_of(position))) lines[key_of(position)].unreached = true;
    }
    if (report.result.proof) {
        for (const OpenCheck& check : report.result.proof->open) {
            if (lines.contains(key_of(check.position)))
                add_once(lines[key_of(check.position)].open, ir::fault_name(check.fault));
        }
    }
    drop_idle_header_lines(report, lines);
    std::vector<ListedLine> listed;
    listed.reserve(lines.size());
    for (auto& [key, line] : lines) {
        line.lemmas = packed(line.lemmas, "");
        listed.push_back(std::move(line));
    }
    return listed;
}

std::vector<std::string> global_lemmas(const Report& report) {
    std::vector<std::string> texts;
    for (const StatedLemma& lemma : proved_lemmas(report)) {
        if (lemma.position.line == 0) add_once(texts, lemma.text);
    }
    return packed(texts, "always: ");
}

}  // namespace smr::report
