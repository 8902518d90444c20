// What declarations at file level, in blocks and at calls have in common.
#pragma once

#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {

bool is_reference(const ast::Type& type);
Parameter parameter_for(Context& c, const ast::Variable& variable);

/// The one value in `x = v`, `x(v)` and `x{v}`.
const ast::Expr& sole_value(Context& c, const ast::Variable& variable);

/// The type of a variable, with the length of an array taken from its initialiser if need be.
Type variable_type(Context& c, const ast::Variable& variable);

/// The value of a `const` variable that is known without running anything.
std::optional<Value> constant_value(Context& c, const ast::Variable& variable, const Type& type);

void declare_alias(Context& c, Scope& scope, const ast::Alias& alias);
void declare_enumeration(Context& c, Scope& scope, const ast::Enumeration& enumeration);

// arguments.cpp

/// Keeps an argument of an enum to its enumerators or, if those are flags, to sets of them.
void assume_enumerator(Context& c, int variable, const Parameter& parameter);
/// Binds a parameter to the global that stands for the place that a client passes, and gives that global.
int declare_source(Context& c, const Function& function, const Parameter& parameter);

// callbacks.cpp

/// Whether the function takes one pointer, and the program passes it to a call.
bool is_callback(const Context& c, const Function& function);
/// It takes a copy, since lowering may add to Context::callbacks.
ir::Procedure lower_callback(Context& c, Callback what);

// inlining.cpp

/// Whether an SMR implementation takes a place to load from in this parameter.
bool is_source(const Context& c, const Function& function, const Parameter& parameter);

/// An alias of the value, or a variable if the plan knows that `use` is assigned.
Symbol bind_value(Context& c, Value value, const Parameter& parameter, Use use);

// templates.cpp

Type result_type(Context& c, const ast::Function& function);

/// Whether this is a function template whose parameters do not simply stand for `data_t`, and so a helper.
bool deduces(const ast::Function& function);

/// Whether a type in the function's heading is known only at a call.
bool is_generic(const ast::Function& function, const ast::Type& type);

/// Lists that a class or an operation is checked for one choice of these type parameters.
void note_instance(Context& c, const std::string& name, const std::vector<std::string>& parameters);

/// Defines the template's parameters in the innermost Frame, which has the arguments.
void deduce_types(Context& c, const ast::Function& function);

}  // namespace smr::lower
