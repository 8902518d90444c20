// Program text to the IR.
#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "frontend/ir.h"
#include "frontend/source.h"

namespace smr {

/// What the user has said of how to read a program.
struct ReaderChoice {
    std::string reader;                           ///< "pseudo-c", "clang", or empty to let the file decide.
    std::vector<std::string> flags;               ///< For the compiler.
    std::map<std::string, std::string> bindings;  ///< From a function of the program to the spec's call that it is.
    bool operator==(const ReaderChoice&) const = default;
};

/// What a parameter of a spec's call takes: a node, an object of the scheme's such as a domain, or a place to load
/// from.
enum class Parameter : std::uint8_t { Pointer, Handle, Source };

struct ReaderOptions {
    ReaderChoice choice;
    std::string spec;                                     ///< Its name or path, for messages.
    std::map<std::string, std::vector<Parameter>> calls;  ///< The spec's, in all slots. One with a Source has a result.
    bool ignores_other_calls = false;                     ///< The spec allows any other call, which does nothing.
    bool on_implementation = false;  ///< An implementation serves its calls, and may take a member in `retire`.
    bool orders_slots = false;       ///< What the spec promises depends on the slots' order.
};

/// Parses, checks and lowers a program; a path that ends in ".cola" selects seal's dialect. A call statement to a
/// function that the file does not define becomes an enter and an exit Event, which linking holds against the spec.
/// Throws InputError.
///
/// For an SMR implementation, `api` names the spec's calls. A function of such a name is an operation even if it is
/// `inline` or `static`, and a call to it from outside all of them is inlined between an enter and an exit Event.
ir::Program compile(const Source& source, const std::set<std::string>& api = {}, const ReaderOptions& options = {});

}  // namespace smr
