// From a file to a Module, by way of Clang and smrcheck-llvm.
#pragma once

#include <string>
#include <vector>

#include "frontend/clang/entries.h"
#include "frontend/clang/module.h"

namespace smr::compiled {

struct Compiled {
    Module module;
    std::vector<std::string> headers;  ///< The path of each that was read.
    /// For each of Module::files, whether it is a binding or part of the C++ library. Its steps get the caller's line.
    std::vector<bool> is_plumbing;
    std::vector<bool> is_binding;  ///< Likewise, whether it is in the folder of bindings.
    /// What the file has and no entry can run, such as a class template with no instance. Positions are in file 0.
    std::vector<ir::Assumption> assumptions;
};

/// With `as_pseudo_c`, the file is compiled as C++ after <smrcheck.h>.
///
/// A file with no `free_operations` is compiled again with a driver for its class: a global named kDriverObject that
/// the constructors set up and nothing destroys, and a function kDriverTeardown if the class has a destructor. The
/// class's public methods are then all in the module. Throws InputError.
Compiled compile_module(const Request& request, bool as_pseudo_c);

}  // namespace smr::compiled
