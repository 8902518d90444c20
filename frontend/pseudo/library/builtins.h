// The functions and methods that a program may call without defining them.
#pragma once

#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {

/// One call of a builtin.
struct Invocation {
    const ast::Expr& call;
    const std::string& name;
    Arguments arguments;  ///< Without the one that gave `place`.
    std::optional<Place> place;
};

/// How a builtin is told the place that it works on.
enum class Takes : std::uint8_t {
    Nothing,
    Place,    ///< Its first argument is the place.
    Pointer,  ///< Its first argument points to the place.
    Either,
};

struct Builtin {
    Takes takes;
    int fewest;  ///< Arguments, not counting the place.
    int most;
    std::function<Operand(Context&, const Invocation&)> lower;
};

class Builtins {
  public:
    /// `names` are separated by spaces.
    void add(std::string_view names, const Builtin& builtin);
    [[nodiscard]] const Builtin* find(const std::string& name) const;
    [[nodiscard]] std::vector<std::string> names() const;

  private:
    std::map<std::string, Builtin, std::less<>> table_;
};

// builtins.cpp

const Builtins& builtin_functions();
const Builtins& list_methods();
/// What to write in place of a well-known function that is not supported, or "".
std::string_view advice_on_function(const std::string& name);
bool is_nondet(Context& c, const ast::Expr& e);
Value any_value(Context& c, const Type& type, const std::string& name);
bool is_bare_malloc(Context& c, const ast::Expr& e);
Value bare_malloc(Context& c, const Type& pointer);

// allocation.cpp

void add_allocation_functions(Builtins& functions);

// atomics.cpp

void add_atomic_functions(Builtins& functions);
const Builtins& atomic_methods();
/// Replaces the value of a place in one step, and gives the old one.
Value read_modify_write(Context& c, const Place& place, ir::Order order,
                        const std::function<Value(const Value&)>& change);

// locks.cpp

void add_lock_functions(Builtins& functions);
const Builtins& lock_methods();
void open_guard(Context& c, const Place& lock, const std::string& name, Use use);
void close_guard(Context& c, const Entry& guard);
/// The result of a method's call, if its object is a lock guard.
std::optional<Value> call_on_guard(Context& c, const ast::Expr& e);

// calls.cpp

/// The place that an argument names, with or without `&`.
Place place_argument(Context& c, const ast::Expr& e, Takes takes);
Value compare_by_operator(Context& c, const ast::Expr& e, Operand left);
/// What `operator->` gives for a struct that has one; any other operand as it is.
Operand through_arrow_operator(Context& c, const ast::Expr& e, Operand operand);
/// The value of `s.find(p) == s.end()` or its negation, if `e` is that.
std::optional<Value> compare_with_end(Context& c, const ast::Expr& e);

// scheme_calls.cpp

/// Whether a call that has a builtin's name, such as `lock(&domain)`, is the spec's call of that name on a handle.
bool fits_spec(Context& c, const ast::Expr& e);
Value call_scheme(Context& c, const ast::Expr& e, const std::string& name, const Function* prototype);
void add_deferred_frees(Builtins& functions);

}  // namespace smr::lower
