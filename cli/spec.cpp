// `smrcheck spec list`, `show`, `lint` and `compare`.
#include "spec/spec.h"

#include <fmt/core.h>

#include <algorithm>

#include "automata/events.h"
#include "cli/commands.h"
#include "report/specs.h"

namespace smr::cli {

int run_spec_list(const Options& options) {
    std::vector<spec::Description> specs;
    for (const std::string& name : builtin_specs())
        specs.push_back(spec::describe(spec::find_source(name), options.slots));
    fmt::print("{}", report::list_specs(specs, options.json));
    return Success;
}

int run_spec_show(const Options& options) {
    if (options.source && options.json) throw InputError("--source prints the file as it is, so it has no --json");
    const Source source = spec::find_source(options.operands[0]);
    const spec::Description description = spec::describe(source, options.slots);
    fmt::print("{}", options.source ? source.text : report::show_spec(description, options.json));
    return Success;
}

int run_spec_lint(const Options& options) {
    const Source source = spec::find_source(options.operands[0]);
    const std::vector<spec::Finding> findings = spec::lint(source, options.slots);
    fmt::print("{}", report::show_findings(source, findings, options.json));
    return std::any_of(findings.begin(), findings.end(), [](const spec::Finding& f) { return f.warning; }) ? Refuted
                                                                                                           : Success;
}

int run_spec_compare(const Options& options) {
    const std::vector<std::string>& names = options.operands;
    const automata::Spec first = load_spec(names[0], options.slots);
    const automata::Spec second = load_spec_beside(names[1], options.slots, first);
    for (const automata::Call& call : first.calls) {
        const std::optional<int> other = automata::find_call(second, call.name);
        if (!other || second.calls[*other] == call) continue;
        throw InputError(fmt::format("{} has {}, but {} has {}", names[0], spec::signature(call), names[1],
                                     spec::signature(second.calls[*other])));
    }
    const automata::Comparison comparison = automata::compare(first, second);
    fmt::print("{}", report::show_comparison(names[0], names[1], comparison, options.json));
    if (comparison.answer == automata::Comparison::Answer::Meets) return Success;
    return comparison.history.empty() ? Undecided : Refuted;
}

}  // namespace smr::cli
