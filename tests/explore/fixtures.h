// Models and searches for the explorer's tests.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "frontend/frontend.h"
#include "spec/spec.h"
#include "verifier/explore/explore.h"
#include "verifier/semantics/client.h"

namespace smr::testing {

constexpr Reductions kNoReductions{false, false, false, false, false};

inline Source project_file(const std::string& path) { return read_source(SMRCHECK_SOURCE_DIR "/" + path); }

inline Model linked(const Source& source, const std::string& spec) {
    ir::Program program = compile(source);
    automata::Spec loaded = load_spec(spec, program);
    return link(std::move(program), std::move(loaded));
}

inline Model structure(const std::string& path, const std::string& spec) { return linked(project_file(path), spec); }

inline Model implementation(const std::string& path, const std::string& spec) {
    const ir::Program program = compile(project_file(path), calls_offered(spec));
    const automata::Spec loaded = load_spec(spec, program);
    return link(most_general_client(program, loaded), loaded, Subject::Implementation);
}

/// A program of one line, or more, that has `Node` and the global `Top`.
inline Model snippet(const std::string& text, const std::string& spec = "immediate") {
    return linked({"snippet.c", "struct Node { data_t key; Node* next; }; Node* Top; " + text}, spec);
}

inline ExploreResult explored(const Model& model, std::vector<int> operations, int keys = 1,
                              Reductions reductions = {}) {
    return explore(model, {.bounds = {std::move(operations), keys}, .reductions = reductions}, Stop());
}

/// The kind of the fault, "bounded", or the reason why it is neither.
inline std::string verdict_of(const ExploreResult& result) {
    if (result.violation) return ir::fault_name(result.violation->fault);
    return result.complete ? "bounded" : result.reason;
}

}  // namespace smr::testing
