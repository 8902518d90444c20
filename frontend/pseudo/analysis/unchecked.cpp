// What a file has that the verdict does not cover.
#include "frontend/pseudo/analysis/analysis.h"
#include "frontend/slots.h"

namespace smr::lower {
namespace {

/// Whether code outside the file could call it. The constructors and operators of a class serve its other methods.
bool is_offered(const Function& function) {
    const ast::Function& syntax = *function.syntax;
    if (syntax.kind != ast::Function::Kind::Ordinary) return syntax.kind == ast::Function::Kind::Destructor;
    if (function.owner >= 0) return function.is_public && !syntax.name.starts_with("operator");
    return function.is_inline;
}

void review_functions(Context& c) {
    for (const Function& function : c.functions) {
        const ast::Function& syntax = *function.syntax;
        if (function.used || !syntax.body || !is_offered(function)) continue;
        const bool does_nothing = syntax.body->body.empty();
        if (does_nothing || c.options.choice.bindings.contains(syntax.name)) continue;
        c.position = syntax.position;
        c.assume("not-run", "'{}{}' is never called; no operation calls it, so it was not checked",
                 function.owner < 0 ? "" : c.records[function.owner].name + "::", syntax.name);
    }
}

void review_variable(Context& c, const Static& variable, const std::set<int>& read_in_init) {
    const Type& type = variable.place.type;
    if (variable.syntax != nullptr) c.position = variable.syntax->position;
    if (destructs(c, type)) {
        const Record* record = type.is(Form::Record) ? &c.records[type.record] : nullptr;
        const Function* own = record != nullptr ? overload_for(c, record->methods, "~" + record->name, 0) : nullptr;
        if (variable.syntax == nullptr) c.position = c.records[type.record].syntax->position;
        // One that nothing calls is listed already.
        if (own == nullptr || own->used)
            c.assume("not-run", "the global '{}' is never destroyed",
                     variable.syntax != nullptr ? variable.place.name : describe(c, type));
    }
    if (variable.syntax == nullptr) return;
    const std::string& name = variable.syntax->name;
    if (variable.syntax->is_extern && !c.found.defined.contains(name) && c.unit.mentions.at(name) > 1)
        c.assume("extern", "'{}', which another file defines, starts as zero, and only this file changes it", name);
    if (!variable.syntax->per_thread || !variable.syntax->initializer) return;
    const int first = variable.place.locations[0].target.first;
    const auto read = read_in_init.lower_bound(first);
    if (read != read_in_init.end() && *read < first + width(c, type))
        c.assume("static-initialiser", "'init' sees '{}' as zero, whatever its initialiser", name);
}

}  // namespace

void review_unchecked(Context& c) {
    review_functions(c);
    std::set<int> read_in_init;
    for (ir::Instruction& instruction : c.program.init.code)
        for_each_read(instruction.action, [&](int& local) { read_in_init.insert(local); });
    for (const Static& variable : c.statics) review_variable(c, variable, read_in_init);
}

}  // namespace smr::lower
