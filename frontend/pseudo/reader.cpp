// Parses a program, and lowers it again and again until the plan that a pass followed proves right (lower/plan.h).
#include "frontend/pseudo/reader.h"

#include <algorithm>
#include <utility>

#include "frontend/pseudo/analysis/analysis.h"
#include "frontend/tidy.h"

namespace smr::pseudo {
namespace {

/// A struct that only others will allocate still gets its fields.
void complete_structs(lower::Context& c) {
    std::set<int> pointees;
    for (const auto* variables : {&c.program.locals, &c.program.globals, &c.program.fields}) {
        for (const ir::Variable& variable : *variables) pointees.insert(variable.type.pointee);
    }
    for (const int record : pointees) {
        if (record >= 0 && c.records[record].complete) lower::fields_of(c, record);
    }
}

/// One entry for each line and message, and only the first that speaks of the memory model.
void sort_out(std::vector<ir::Assumption>& assumptions) {
    std::stable_sort(assumptions.begin(), assumptions.end(),
                     [](const auto& a, const auto& b) { return a.position.line < b.position.line; });
    std::set<std::pair<int, std::string>> seen;
    std::erase_if(assumptions, [&](const ir::Assumption& each) {
        const bool once = each.kind == "other-memory-model";
        return !seen.emplace(once ? 0 : each.position.line, once ? each.kind : each.message).second;
    });
}

void analyse(lower::Context& c) {
    lower::check_ghosts(c);
    lower::review_unset(c);
    lower::review_unchecked(c);
    lower::guard_objects(c);
    for (const auto* more : {&c.unit.assumptions, &std::as_const(c.found.of_constants)})
        c.program.assumptions.insert(c.program.assumptions.end(), more->begin(), more->end());
    sort_out(c.program.assumptions);
}

struct Lowered {
    ir::Program program;
    bool has_unused_helpers = false;
};

Lowered lower_until_stable(const Source& source, const ast::Unit& unit, const std::set<std::string>& api,
                           const ReaderOptions& options, lower::Plan& plan, bool check_unused) {
    int work = 0;
    while (true) {
        lower::Context c(source, unit, api, options, plan, work);
        c.frames.emplace_back().scopes.emplace_back();
        try {
            lower::declare_file(c);
            lower::lower_procedures(c, check_unused);
            complete_structs(c);
            lower::plan_first_members(c);
            if (c.next.confirms(plan) && !check_unused) lower::review_ranges(c);
        } catch (const InputError&) {
            // Under a plan that is known to be wrong, the error may be too.
            if (c.next.confirms(plan) || c.exhausted) throw;
        }
        if (c.next.confirms(plan)) {
            if (!check_unused) analyse(c);
            const auto is_unused = [](const lower::Function& function) {
                return !function.used && function.syntax->body;
            };
            for (const lower::Function& function : c.functions) {
                if (function.syntax->body) c.program.functions.push_back(function.syntax->name);
            }
            return {std::move(c.program), std::any_of(c.functions.begin(), c.functions.end(), is_unused)};
        }
        // Targets count variables, and a new layout moves those.
        if (c.next.layout != plan.layout) c.next.targets.clear();
        plan = std::move(c.next);
    }
}

}  // namespace

ir::Program read(const Source& source, const std::set<std::string>& api, const ReaderOptions& options) {
    const ast::Unit unit = ast::parse(source);
    lower::Plan plan;
    Lowered lowered = lower_until_stable(source, unit, api, options, plan, false);
    if (lowered.has_unused_helpers) lower_until_stable(source, unit, api, options, plan, true);
    lower::tidy(lowered.program);
    lower::drop_plain_callbacks(lowered.program);
    lowered.program.sources = {source};
    return std::move(lowered.program);
}

}  // namespace smr::pseudo
