// What is to be checked, and the way from there to the engines' input.
#pragma once

#include <map>
#include <string>

#include "frontend/frontend.h"
#include "verifier/semantics/model.h"
#include "verifier/semantics/schedule.h"

namespace smr {

/// A key of Task::properties: the implementation runs under Model::with_clients. Under C11 it always does.
constexpr const char* kClients = "clients";

/// Throws InputError.
MemoryModel memory_model_named(const std::string& name);
const char* memory_model_name(MemoryModel memory);

/// A stored result records all of it, so that `replay` can build the same model again.
struct Task {
    Subject subject = Subject::Structure;
    std::string program;         ///< A path.
    std::string spec;            ///< A built-in name or a path.
    std::string implementation;  ///< A path, for Subject::Composition.
    std::string memory_model = "sc";
    /// What is checked besides memory safety, as the name of a flag and its value.
    std::map<std::string, std::string> properties;
    ReaderChoice reading;
    std::string implementation_reader;  ///< Where it is not `reading.reader`.
    bool strict = false;                ///< A result that leans on an assumption is Unknown.
};

/// Compiles a data structure for the task's spec, if it has one. Throws InputError.
ir::Program compile_structure(const Source& source, const Task& task);

/// Links a data structure with the spec of this name or path. Throws InputError.
Model link_structure(ir::Program program, const std::string& name);

/// Reads, compiles and links the task's files. Throws InputError.
Model load_model(const Task& task);

}  // namespace smr
