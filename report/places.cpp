// How a report names the lines of several files, and the calls that lead to them.
#include "report/places.h"

namespace smr::report {

std::string file_mark(const Report& report, int file) {
    constexpr int kLetters = 26;
    if (report.sources.size() == 2) return file > 0 ? "*" : "";
    std::string mark;
    for (; file > 0; file = (file - 1) / kLetters)
        mark.insert(mark.begin(), static_cast<char>('a' + (file - 1) % kLetters));
    return mark;
}

std::string line_label(const Report& report, Position position) {
    return position.line == 0 ? "" : file_mark(report, position.file) + std::to_string(position.line);
}

std::vector<ir::CallSite> calls_around(const Report& report, Position position) {
    std::vector<ir::CallSite> calls;
    for (int call = position.call; call >= 0; call = calls.back().position.call) {
        calls.push_back(report.call_sites.at(call));
    }
    return calls;
}

const ir::CallSite* outermost_call(const Report& report, Position position) {
    const ir::CallSite* outermost = nullptr;
    for (int call = position.call; call >= 0; call = outermost->position.call) outermost = &report.call_sites.at(call);
    return outermost;
}

}  // namespace smr::report
