// The rows of a run that bear on its fault: those that the explanation cites, those that move an automaton for the
// faulty address, the faulty thread's own uses of that address, and the start of each operation that has one of these.
#include "report/abridge.h"

#include <algorithm>
#include <map>
#include <set>

namespace smr::report {
namespace {

constexpr std::size_t kRowsOfAShortRun = 16;

}  // namespace

std::vector<bool> rows_that_matter(const Report& report, const std::vector<Row>& rows) {
    const bool all = report.full_trace || report.cause.empty() || rows.size() <= kRowsOfAShortRun;
    std::vector<bool> shown(rows.size(), all);
    if (all) return shown;
    std::set<int> steps = report.steps_at_stake;
    for (const Section& section : report.sections) {
        for (const Entry& entry : section.entries) {
            if (entry.step && section.topic != "history") steps.insert(*entry.step);
        }
    }
    std::map<int, std::size_t> opening;
    for (std::size_t i = 0; i < rows.size(); ++i) {
        const Row& row = rows[i];
        if (row.beat.kind == Beat::Kind::Begin) opening[row.thread] = i;
        const bool cited = steps.lower_bound(row.first_step) != steps.upper_bound(row.last_step);
        if (row.beat.kind == Beat::Kind::End ||
            (!cited && row.transitions.empty() && row.beat.kind != Beat::Kind::Fault))
            continue;
        shown[i] = true;
        if (opening.contains(row.thread)) shown[opening[row.thread]] = true;
    }
    return shown;
}

}  // namespace smr::report
