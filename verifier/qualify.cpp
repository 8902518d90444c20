// What a clean verdict leans on. A program that never gets anywhere has no fault, so that alone is no answer.
#include "verifier/qualify.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "verifier/semantics/coverage.h"

namespace smr {
namespace {

/// In the order of their lines, and each once.
void sort_assumptions(std::vector<ir::Assumption>& assumed) {
    const auto key = [](const ir::Assumption& a) {
        return std::tie(a.position.file, a.position.line, a.kind, a.message);
    };
    std::sort(assumed.begin(), assumed.end(), [&](const auto& a, const auto& b) { return key(a) < key(b); });
    const auto same = [&](const auto& a, const auto& b) { return key(a) == key(b); };
    assumed.erase(std::unique(assumed.begin(), assumed.end(), same), assumed.end());
}

void withhold(Result& result, std::string reason) {
    result.verdict = Verdict::Unknown;
    result.reason = std::move(reason);
}

void refuse_vacuous(Result& result) {
    const char* runs = result.verdict == Verdict::Proved ? "that was tried" : "within the bounds";
    withhold(result, fmt::format("no run {} finishes an operation, so it means nothing that none has a fault", runs));
    result.vacuous = true;
}

}  // namespace

void qualify(Result& result, const Model& model, bool strict) {
    if (result.verdict != Verdict::Proved && result.verdict != Verdict::Bounded) return;
    const Returns returns = result.reached.empty() ? Returns() : returns_of(model, result.reached);
    if (!result.reached.empty() && returns.finished.empty()) return refuse_vacuous(result);

    std::vector<ir::Assumption>& assumed = result.assumed;
    assumed.insert(assumed.end(), model.program.assumptions.begin(), model.program.assumptions.end());
    for (const int stuck : result.verdict == Verdict::Proved ? returns.stuck : std::vector<int>()) {
        const ir::Procedure& operation = model.program.operations[stuck];
        if (operation.position.line == 0) continue;
        assumed.push_back(
            {"unfinished-operation",
             fmt::format("'{}' is meant never to return: no run that was tried finishes it", operation.name),
             operation.position});
    }
    sort_assumptions(assumed);
    if (!strict || assumed.empty()) return;
    withhold(result, fmt::format("with --strict nothing may be assumed, and the {} leans on {} assumption{}",
                                 result.verdict == Verdict::Proved ? "proof" : "bounded search", assumed.size(),
                                 assumed.size() == 1 ? "" : "s"));
}

}  // namespace smr
