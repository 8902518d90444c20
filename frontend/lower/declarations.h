// What declarations at file level and in blocks have in common.
#pragma once

#include "frontend/lower/lower.h"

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

}  // namespace smr::lower
