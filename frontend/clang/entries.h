// Where a module is entered, and what a call to each of its functions means.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "frontend/clang/module.h"
#include "frontend/frontend.h"

namespace smr::compiled {

// clang-format off
/// Those from Call on are the functions of bindings/smrcheck/intrinsics.h.
enum class Builtin : std::uint8_t {
    Defined, Undefined,
    SpecCall,  ///< The program's own call of the spec, as opposed to a binding's.
    Call, CallSlot, Retire, RetireIn, IsPrivate, IsText, AtomicBegin, AtomicEnd, Assume, Wait, Check, Limit, Choice, Any, Lock, TryLock, Unlock,
    Allocate, Free, SetClear, SetAdd, SetRemove, SetContains, SetCopy, SetTake, Assumption, Refuse, Throw,
};
// clang-format on

struct Meaning {
    Builtin builtin = Builtin::Defined;
    int function = -1;      ///< The one that runs, which may be a model.
    std::string call;       ///< The spec's call that it is, or that it implements.
    bool is_bound = false;  ///< By --bind, so it may have arguments of its own in front of the call's.
};

struct Entry {
    struct Parameter {
        std::string name;
        int type = -1;
        bool is_node = false;  ///< A client's pointer, which an SMR implementation is handed.
        /// For any other pointer, the words for where it comes from. It may be kept and compared, and not followed.
        std::string origin;
    };
    std::string name;
    /// A function that was made for the purpose. It takes only scalars, and has no symbol.
    int function = -1;
    std::vector<Parameter> parameters;
    bool is_call = false;  ///< It implements a call of the spec.
    int source = -1;       ///< The global that stands for the place that such a call takes.
    std::string role;
    std::optional<int> role_threads;
};

struct Entries {
    Entry init;
    Entry init_thread;
    std::vector<Entry> operations;
    std::optional<Entry> exit_thread;
    std::optional<Entry> teardown;
    int callback = -1;              ///< A function that calls its first argument with its second.
    std::vector<Meaning> meanings;  ///< For each function.
    std::vector<ir::Assumption> assumptions;
    /// For each Entry::Parameter::origin, the error to give if the program follows that pointer.
    std::map<std::string, std::function<InputError()>> driver_errors;
};

/// What the reader is asked.
struct Request {
    const Source& source;
    const std::set<std::string>& api;
    const ReaderOptions& options;
};

bool is_operator(std::string_view name);

/// The function that a model of this name would run, or -1.
int find_model(const Module& module, const std::string& name);

std::vector<Meaning> find_meanings(const Module& module, const Request& request);

/// The functions that are operations by their linkage, or by being calls of the spec, in the order of the file.
std::vector<int> free_operations(const Module& module, const Request& request);

/// The names in the driver that a class gets (compile/classes.h).
constexpr const char* kDriverObject = "__smr_object";
constexpr const char* kDriverTeardown = "__smr_teardown";

/// Adds the entries' functions to the module. Throws InputError.
Entries make_entries(Module& module, const Request& request);

}  // namespace smr::compiled
