// The source, line by line, with what a result says of each line.
#include "report/listing.h"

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

/// A line may hold several steps, and be part of several operations. A lemma then says which it is meant for.
void add_lemmas(const Report& report, std::map<LineKey, ListedLine>& lines) {
    std::map<LineKey, std::set<std::string>> operations;
    std::map<LineKey, std::set<int>> columns;
    for (const StatedLemma& lemma : proved_lemmas(report)) {
        operations[key_of(lemma.position)].insert(lemma.operation);
        columns[key_of(lemma.position)].insert(lemma.position.column);
    }
    for (const StatedLemma& lemma : proved_lemmas(report)) {
        const LineKey key = key_of(lemma.position);
        if (!lines.contains(key)) continue;
        std::string where = operations[key].size() > 1 ? "in " + lemma.operation : "";
        if (columns[key].size() > 1)
            where += (where.empty() ? "at column " : " at column ") + std::to_string(lemma.position.column);
        add_once(lines[key].lemmas, where.empty() ? lemma.text : where + ": " + lemma.text);
    }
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
