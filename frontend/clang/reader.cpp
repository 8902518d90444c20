// The stages in their order: compile, find the entries, analyse, lower, simplify.
#include "frontend/clang/reader.h"

#include <fmt/core.h>

#include <algorithm>

#include "frontend/clang/assemble.h"
#include "frontend/clang/compile/words.h"

namespace smr::compiled {
namespace {

void collect_run(const Analysis& analysis, const Frame& frame, std::set<std::pair<int, std::string>>& run) {
    if (!analysis.is_current(frame)) return;
    run.emplace(frame.function->owner, frame.function->name);
    for (const auto& [call, callee] : frame.callees) collect_run(analysis, *callee, run);
}

std::string without_arguments(const std::string& name) {
    return is_operator(name) ? name : name.substr(0, name.find('<'));
}

/// The file's public methods, destructors, templates and inline functions that no entry reaches.
void list_unreached(const Analysis& analysis, ir::Program& program) {
    std::set<std::pair<int, std::string>> run;
    for (const auto* frames : {&analysis.roots, &analysis.callbacks}) {
        for (const auto& [key, frame] : *frames) collect_run(analysis, frame, run);
    }
    const auto list = [&](const std::string& name, int line) {
        program.assumptions.push_back(
            {"not-run", fmt::format("'{}' is not checked, since nothing runs it", name), {std::max(line, 1), 1}});
    };
    for (int type = 0; type < std::ssize(analysis.module.types); ++type) {
        const Type& record = analysis.module.types[type];
        for (const Type::Method& method : record.methods) {
            if (run.emplace(type, without_arguments(method.name)).second)
                list(record.name + "::" + method.name, method.line);
        }
    }
    std::set<std::string> names;
    for (const auto& [owner, name] : run) names.insert(name);
    for (const auto& [own, call] : analysis.request.options.choice.bindings) names.insert(own);
    for (const Token& function : functions_on_demand(words_of(analysis.request.source.text, false))) {
        if (names.emplace(function.text).second) list(std::string(function.text), function.line);
    }
}

void require_bound_functions(const Module& module, const Request& request) {
    for (const auto& [own, call] : request.options.choice.bindings) {
        std::vector<std::string> names;
        for (const Function& function : module.functions)
            names.insert(names.end(), {function.name, function.qualified});
        if (std::count(names.begin(), names.end(), own) > 0) continue;
        throw InputError(fmt::format("--bind {}={}: {} calls no function '{}'{}", own, call, request.source.path, own,
                                     suggestion(own, names)));
    }
}

}  // namespace

ir::Program read(const Source& source, const std::set<std::string>& api, const ReaderOptions& options, bool as_pseudo_c,
                 bool simplifies) {
    const Request request{source, api, options};
    Compiled compiled = compile_module(request, as_pseudo_c);
    require_bound_functions(compiled.module, request);
    const Entries entries = make_entries(compiled.module, request);
    if (entries.operations.empty()) {
        throw InputError(
            source.path +
            " has no operation: it defines no function with external linkage, and no class with a public method");
    }
    Analysis analysis(compiled.module, entries, request);
    analysis.run();
    ir::Program program = assemble(Lowering(analysis, compiled).run(), simplifies);
    program.reader = "clang";
    program.headers = compiled.headers;
    program.assumptions.insert(program.assumptions.end(), compiled.assumptions.begin(), compiled.assumptions.end());
    program.assumptions.insert(program.assumptions.end(), entries.assumptions.begin(), entries.assumptions.end());
    list_unreached(analysis, program);
    return program;
}

}  // namespace smr::compiled
