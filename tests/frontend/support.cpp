// Compiling and running small programs.
#include "tests/frontend/support.h"

#include <fmt/core.h>

#include "frontend/frontend.h"
#include "frontend/print.h"
#include "spec/spec.h"
#include "verifier/explore/explore.h"

namespace smr::testing {

ir::Program compiled(const std::string& text, const std::string& path) { return compile(decode_source(path, text)); }

std::string code_of(const std::string& text, const std::string& path) {
    const ir::Program program = compiled(text, path);
    std::string code;
    for (const ir::Instruction& instruction : program.operations.back().code) {
        code += fmt::format("{}{}{}", code.empty() ? "" : "; ", instruction.atomic ? "| " : "",
                            ir::print(program, instruction.action));
    }
    return code;
}

std::string error_of(const std::string& text, const std::string& path) {
    try {
        compiled(text, path);
        return "accepted";
    } catch (const InputError& error) {
        return fmt::format("{}:{}: {}", error.line, error.column, error.what());
    }
}

std::string cause_of(const std::string& text) {
    const std::string error = error_of(text);
    return error.substr(error.find(' ') + 1);
}

std::string verdict_of(const ir::Program& program, const std::string& spec, const std::vector<int>& operations) {
    ExploreOptions options;
    options.bounds.operations = operations;
    const ExploreResult result = explore(link(program, load_spec(spec, program)), options, Stop());
    if (result.violation) return ir::fault_name(result.violation->fault);
    return result.complete ? "safe" : result.reason;
}

std::string run(const std::string& declarations, const std::string& body) {
    const auto verdict = [&](const char* ending) {
        return verdict_of(compiled(fmt::format("{}\nvoid run() {{\n{}\n{}}}", declarations, body, ending)), "gc", {1});
    };
    try {
        if (std::string found = verdict(""); found != "safe") return found;
        return verdict("assert(false);") == "assertion" ? "ok" : "the end is never reached";
    } catch (const InputError& error) {
        return fmt::format("{}:{}: {}", error.line, error.column, error.what());
    }
}

}  // namespace smr::testing
