// Function templates. Every call is inlined anyway, so each one deduces the types afresh.
#include <algorithm>

#include "frontend/pseudo/declarations/declarations.h"

namespace smr::lower {
namespace {

bool is_type_parameter(const ast::Function& function, const ast::Type& type) {
    const std::vector<std::string>& names = function.type_parameters;
    return type.kind == ast::Type::Kind::Named && std::find(names.begin(), names.end(), type.name) != names.end();
}

bool has_type_parameter(const ast::Function& function, const ast::Type& type) {
    return is_type_parameter(function, type) ||
           std::any_of(type.inner.begin(), type.inner.end(),
                       [&](const ast::Type& inner) { return has_type_parameter(function, inner); });
}

/// Follows what is written and what is given down to a parameter, as from `std::atomic<T*>&` and `Node*` to `Node`.
void match(Context& c, const ast::Function& function, const ast::Type& written, Type given) {
    if (is_type_parameter(function, written)) {
        c.frame().scopes[0].emplace("type " + written.name, declared_at(c, given, nullptr));
    } else if (written.kind == ast::Type::Kind::Pointer && given.is(Form::Address)) {
        match(c, function, written.inner[0], given.record < 0 ? Type{} : Type{Form::Record, given.record});
    } else if (written.kind == ast::Type::Kind::Pointer && given.element) {
        match(c, function, written.inner[0], *given.element);
    } else if (written.kind == ast::Type::Kind::Reference || (written.name == "atomic" && !written.inner.empty())) {
        given.atomic = given.atomic && written.kind == ast::Type::Kind::Reference;
        match(c, function, written.inner[0], std::move(given));
    }
}

}  // namespace

Type result_type(Context& c, const ast::Function& function) {
    if (!is_reference(function.result)) return resolve(c, function.result, &function);
    return declared_at(c, pointer_to(c, resolve(c, function.result.inner[0])), &function);
}

bool deduces(const ast::Function& function) {
    const auto is_more_than_data = [&](const ast::Variable& parameter) {
        const ast::Type& type = is_reference(parameter.type) ? parameter.type.inner[0] : parameter.type;
        return has_type_parameter(function, type) &&
               (function.is_inline || function.is_static || !is_type_parameter(function, type));
    };
    return std::any_of(function.parameters.begin(), function.parameters.end(), is_more_than_data);
}

bool is_generic(const ast::Function& function, const ast::Type& type) {
    return has_type_parameter(function, type) && deduces(function);
}

void note_instance(Context& c, const std::string& name, const std::vector<std::string>& parameters) {
    for (const std::string& parameter : parameters) {
        const Type& type = std::get<Type>(*find_symbol(c, "type " + parameter, c.frame().owner));
        c.assume("template-instance", "the template '{}' is used only with '{}' for '{}'", name, describe(c, type),
                 parameter);
    }
}

void deduce_types(Context& c, const ast::Function& function) {
    for (const ast::Variable& parameter : function.parameters) {
        const auto found = c.frame().scopes[0].find(parameter.name);
        if (found == c.frame().scopes[0].end() || !is_generic(function, parameter.type)) continue;
        const auto* value = std::get_if<Value>(&found->second);
        match(c, function, parameter.type, value != nullptr ? value->type : std::get<Place>(found->second).type);
    }
}

}  // namespace smr::lower
