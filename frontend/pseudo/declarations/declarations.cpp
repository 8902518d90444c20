// Declarations at file level and in structs. Functions and struct names may be used before they are declared.
#include "frontend/pseudo/declarations/declarations.h"

#include <algorithm>

#include "frontend/limits.h"
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/syntax/library_types.h"

namespace smr::lower {
namespace {

/// A variable that outlives calls, or a constant.
Symbol static_symbol(Context& c, const ast::Variable& variable) {
    Type type = variable_type(c, variable);
    if (std::optional<Value> value = constant_value(c, variable, type)) return std::move(*value);
    if (type.is(Form::Auto)) type = declared_at(c, type_of(c, sole_value(c, variable)), &variable);
    if (!variable.per_thread) pin(c, type);
    if (variable.per_thread && destructs(c, type)) {
        c.fail("threads never end, so the destructor of '{}' would not run; make its work an operation", variable.name);
    }
    const auto storage = variable.per_thread ? ir::Storage::Local : ir::Storage::Global;
    c.statics.push_back({&variable, allocate_declared(c, variable, type, storage), c.frame().owner});
    return c.statics.back().place;
}

void declare_static(Context& c, Scope& scope, const ast::Variable& variable) {
    if (!variable.is_extern || variable.initializer) c.found.defined.insert(variable.name);
    const auto earlier = scope.find(variable.name);
    const Place* place = earlier == scope.end() ? nullptr : std::get_if<Place>(&earlier->second);
    if (place == nullptr) return define(c, scope, variable.name, static_symbol(c, variable));
    const auto same = std::find_if(c.statics.begin(), c.statics.end(), [&](const Static& other) {
        return other.place.name == place->name && other.place.locations[0].target == place->locations[0].target;
    });
    // `extern` declarations and a static member's definition name a variable again.
    const bool repeats = same->syntax->is_extern || variable.is_extern || !variable.owner.empty();
    if (!repeats || (same->syntax->initializer && variable.initializer) ||
        !same_shape(same->place.type, variable_type(c, variable))) {
        c.fail("'{}' is already declared, on line {}", variable.name, same->syntax->position.line);
    }
    if (variable.initializer) same->syntax = &variable;
}

/// A function's static variables are made once, before any code.
void declare_function_statics(Context& c, const ast::Stmt& s) {
    for (const ast::Declaration& declaration : s.declarations) {
        const auto* variable = std::get_if<ast::Variable>(&declaration.what);
        if (variable == nullptr || !(variable->is_static || variable->per_thread)) continue;
        const Setting position(c.position, variable->position);
        const Symbol symbol = static_symbol(c, *variable);
        if (std::holds_alternative<Place>(symbol)) c.statics.back().in_function = true;
        c.function_statics.emplace(variable, symbol);
    }
    for (const ast::Stmt& inner : s.body) declare_function_statics(c, inner);
}

Function signature_of(Context& c, const ast::Function& syntax) {
    Function function{&syntax, c.frame().owner};
    for (const ast::Variable& variable : syntax.parameters) {
        Parameter parameter = is_generic(syntax, variable.type)
                                  ? Parameter{&variable, {Form::Auto}, is_reference(variable.type)}
                                  : parameter_for(c, variable);
        parameter.reference = parameter.reference || (c.unit.dialect == syntax::Dialect::Seal && syntax.body &&
                                                      (syntax.is_inline || syntax.is_static));
        parameter.fallback = variable.initializer ? &*variable.initializer : nullptr;
        function.parameters.push_back(std::move(parameter));
    }
    function.returns_reference = is_reference(syntax.result);
    function.result = is_generic(syntax, syntax.result) ? Type{Form::Auto} : result_type(c, syntax);
    function.is_static = syntax.is_static;
    // In a class, `inline` says nothing about who calls a method.
    function.is_inline = (syntax.is_inline && function.owner < 0) || deduces(syntax);
    function.is_public = syntax.is_public;
    function.role = syntax.role ? &*syntax.role : nullptr;
    return function;
}

/// Joins a prototype and the definition.
void merge(Function& into, Function other) {
    const bool is_public = into.is_public;
    if (other.syntax->body) std::swap(into, other);
    into.is_public = is_public;
    into.is_static = into.is_static || other.is_static;
    into.is_inline = into.is_inline || other.is_inline;
    if (into.role == nullptr) into.role = other.role;
    for (std::size_t i = 0; i < into.parameters.size(); ++i) {
        if (into.parameters[i].fallback == nullptr) into.parameters[i].fallback = other.parameters[i].fallback;
    }
}

void declare_function(Context& c, const ast::Function& syntax) {
    const int owner = c.frame().owner;
    const bool special = syntax.kind != ast::Function::Kind::Ordinary;
    if (special && (owner < 0 || syntax.name.substr(syntax.name[0] == '~' ? 1 : 0) != c.records[owner].name)) {
        c.fail("the function '{}' needs a result type", syntax.name);
    }
    Function function = signature_of(c, syntax);
    if (syntax.kind == ast::Function::Kind::Constructor && function.parameters.size() == 1 &&
        same_shape(function.parameters[0].type, {Form::Record, owner})) {
        if (!syntax.body) return;  // the old way to forbid copies
        c.fail("copy and move constructors are not supported; remove it, and the struct is copied member by member");
    }
    if (syntax.body) declare_function_statics(c, *syntax.body);
    std::vector<Function*>& overloads = (owner < 0 ? c.free_functions : c.records[owner].methods)[syntax.name];
    for (Function* earlier : overloads) {
        if (earlier->parameters.size() != function.parameters.size()) continue;
        if (!earlier->syntax->body || !syntax.body) return merge(*earlier, std::move(function));
        if (owner < 0) c.fail("'{}' is already defined, on line {}", syntax.name, earlier->syntax->position.line);
    }
    overloads.push_back(&c.functions.emplace_back(std::move(function)));
}

/// An array that is never named again only takes up room, as in `char pad[64 - sizeof(Node*)]`.
bool is_padding(const Context& c, const ast::Variable& variable) {
    return variable.type.kind == ast::Type::Kind::Array && !variable.initializer && !variable.type.values.empty() &&
           variable.type.inner[0].name == "int" && c.unit.mentions.at(variable.name) == 1;
}

void declare_member(Context& c, Record& record, const ast::Variable& variable) {
    const Type type = is_padding(c, variable) ? holding(Form::Array, {Form::Int}, 1) : variable_type(c, variable);
    const auto same_name = [&](const Member& member) { return member.syntax->name == variable.name; };
    if (std::any_of(record.members.begin(), record.members.end(), same_name))
        c.fail("'{}' already has a field '{}'", record.name, variable.name);
    pin(c, type);
    record.cells += cells(c, type);
    record.members.push_back({&variable, type, record.width});
    record.width += width(c, type);
    if (record.cells > limits::kCells || record.width > limits::kMembers || record.members.size() > limits::kMembers) {
        c.fail("'{}' is larger than the limit of {} members and {} scalars", record.name, limits::kMembers,
               limits::kCells);
    }
    const Type* inner = &type;
    while (inner->is(Form::Array)) inner = inner->element.get();
    const bool nested = inner->is(Form::Record) && (c.records[inner->record].constructs || is_boxed(c, *inner));
    record.constructs = record.constructs || variable.initializer || nested;
    record.destructs = record.destructs || destructs(c, type);
}

void declare(Context& c, const ast::Declaration& declaration);

void declare_record(Context& c, const ast::Record& syntax) {
    const int index = c.record_names.at(syntax.name);
    Record& record = c.records[index];
    record.outer = c.frame().owner;
    c.program.structs[index].type_stable = syntax.type_stable;
    note_instance(c, syntax.name, syntax.type_parameters);
    const Activation inside(c, index, std::nullopt);
    for (const ast::Declaration& member : syntax.members) {
        if (!std::holds_alternative<ast::Function>(member.what)) declare(c, member);
    }
    record.complete = true;
    for (const ast::Declaration& member : syntax.members) {
        if (std::holds_alternative<ast::Function>(member.what)) declare(c, member);
    }
    record.constructs = record.constructs || record.methods.contains(record.name);
    record.destructs = record.destructs || record.methods.contains("~" + record.name);
}

int owner_named(Context& c, const std::string& name) {
    const int record = name.empty() ? c.frame().owner : record_named(c, name);
    if (record < 0 && !name.empty()) c.fail("'{}' is not a struct or class", name);
    return record;
}

Scope& scope_of(Context& c, int owner) { return owner < 0 ? c.globals : c.records[owner].statics; }

/// In C, an enum in a struct declares its names for the whole file.
void publish_enumerators(Context& c, const Scope& scope, const ast::Enumeration& enumeration) {
    for (const ast::Variable& enumerator : enumeration.enumerators) {
        c.inner_enumerators.insert(*scope.find(enumeration.name + "::" + enumerator.name));
        if (!enumeration.scoped) c.inner_enumerators.insert(*scope.find(enumerator.name));
    }
}

/// At file level or in a struct.
void declare(Context& c, const ast::Declaration& declaration) {
    const Inside inside(c, std::visit([](const auto& what) { return what.position; }, declaration.what));
    const int here = c.frame().owner;
    if (const auto* variable = std::get_if<ast::Variable>(&declaration.what)) {
        if (here >= 0 && !variable->is_static && !variable->per_thread)
            return declare_member(c, c.records[here], *variable);
        const Activation owner(c, owner_named(c, variable->owner), std::nullopt);
        declare_static(c, scope_of(c, c.frame().owner), *variable);
    } else if (const auto* function = std::get_if<ast::Function>(&declaration.what)) {
        const Activation owner(c, owner_named(c, function->owner), std::nullopt);
        declare_function(c, *function);
    } else if (const auto* record = std::get_if<ast::Record>(&declaration.what)) {
        declare_record(c, *record);
    } else if (const auto* alias = std::get_if<ast::Alias>(&declaration.what)) {
        declare_alias(c, c.globals, *alias);
    } else if (const auto* enumeration = std::get_if<ast::Enumeration>(&declaration.what)) {
        Scope& scope = scope_of(c, here);
        declare_enumeration(c, scope, *enumeration);
        c.globals.insert(*scope.find("type " + enumeration->name));
        if (here >= 0) publish_enumerators(c, scope, *enumeration);
    } else if (const auto& hint = std::get<ast::Expr>(declaration.what); hint.text == "lemma" && here < 0) {
        c.file_lemmas.push_back(&hint);
    } else if (hint.text == "static_assert" || hint.text == "_Static_assert") {
        if (hint.operands.empty() || constant(c, hint.operands[0], "the condition of a static assertion") == 0)
            c.fail("this static assertion fails");
    } else {
        c.fail("'{}' is called outside a function; move the call into 'init', or define the macro{}", hint.text,
               suggestion(hint.text, {"lemma"}));
    }
}

void add_record(Context& c, const std::string& name, const ast::Record* syntax) {
    if (!c.record_names.emplace(name, static_cast<int>(c.records.size())).second) {
        throw InputError(c.source, syntax->position, fmt::format("the struct '{}' is defined twice", name));
    }
    c.records.push_back({name, syntax});
    c.program.structs.push_back({name});
}

void name_records(Context& c, const std::vector<ast::Declaration>& declarations) {
    for (const ast::Declaration& declaration : declarations) {
        if (const auto* record = std::get_if<ast::Record>(&declaration.what)) {
            add_record(c, record->name, record);
            name_records(c, record->members);
        }
    }
}

}  // namespace

bool is_reference(const ast::Type& type) { return type.kind == ast::Type::Kind::Reference; }

Parameter parameter_for(Context& c, const ast::Variable& variable) {
    const bool reference = is_reference(variable.type);
    return {&variable, resolve(c, reference ? variable.type.inner[0] : variable.type, &variable), reference};
}

const ast::Expr& sole_value(Context& c, const ast::Variable& variable) {
    if (!variable.initializer) c.fail("'{}' needs an initialiser", variable.name);
    const ast::Expr& e = *variable.initializer;
    return e.kind == ast::Expr::Kind::List && e.operands.size() == 1 ? e.operands[0] : e;
}

Type variable_type(Context& c, const ast::Variable& variable) {
    Type type = resolve(c, variable.type, &variable);
    if (type.is(Form::Array) && type.length == 0 && variable.initializer) {
        type.length = static_cast<int>(variable.initializer->operands.size());
    }
    return type;
}

std::optional<Value> constant_value(Context& c, const ast::Variable& variable, const Type& type) {
    if (!variable.type.is_const || !variable.initializer || !(type.is_scalar() || type.is(Form::Auto)))
        return std::nullopt;
    const std::optional<Value> value = try_constant(c, *variable.initializer);
    return value ? std::optional(convert(c, *value, type)) : std::nullopt;
}

void declare_alias(Context& c, Scope& scope, const ast::Alias& alias) {
    Type type = resolve(c, alias.type);
    if (const auto given = c.plan.layout.instances.find(alias.name);
        alias.is_parameter && given != c.plan.layout.instances.end() && given->second != std::pair(kIntBits, false)) {
        type = integer_type(given->second.first, given->second.second);
    }
    // So that a file can also be given to a C compiler.
    if (type.is(Form::Int) && !type.atomic && !alias.is_parameter &&
        (alias.name == "data_t" || alias.name == "lock_t")) {
        if (alias.name == "lock_t") return;
        return c.assume(
            "data-type",
            "'data_t' is not '{}' as it is declared, but a signed number that, as an argument, lies strictly "
            "between MIN_VAL and MAX_VAL",
            describe(c, type));
    }
    const auto [entry, fresh] = scope.emplace("type " + alias.name, type);
    const bool renames_struct = c.record_names.contains(alias.name) &&
                                c.records[c.record_names[alias.name]].syntax != nullptr &&
                                type.record != c.record_names[alias.name];
    if (renames_struct || (!fresh && !same_shape(std::get<Type>(entry->second), type)))
        c.fail("the type '{}' is already declared", alias.name);
    const Type& first = std::get<Type>(entry->second);
    if (describe(c, first) == describe(c, type) && first.atomic == type.atomic) return;
    // Types share one name space, but within its own struct a name keeps its meaning.
    if (c.frame().owner >= 0) c.records[c.frame().owner].statics.emplace(entry->first, type);
    c.assume("shared-name", "'{}' stands for '{}'{}, as it was first declared", alias.name, describe(c, first),
             c.frame().owner >= 0 ? " outside this struct" : "");
}

void declare_enumeration(Context& c, Scope& scope, const ast::Enumeration& enumeration) {
    Type whole = enumeration.underlying ? resolve(c, *enumeration.underlying) : Type{Form::Int};
    if (!whole.is_number()) c.fail("an enum is based on an integer type, not on '{}'", describe(c, whole));
    const Value one = scalar({Form::Int}, number(1));
    Value value = scalar({Form::Int}, number(-1));
    for (const ast::Variable& enumerator : enumeration.enumerators) {
        const Setting position(c.position, enumerator.position);
        value = enumerator.initializer ? typed_constant(c, *enumerator.initializer, "the value of an enumerator")
                                       : calculate(c, "+", value, one);
        // Unless it is written, the type is `int` for as long as that holds the values.
        if (!enumeration.underlying && !fits_int(value)) whole = arithmetic_type(whole, value.type);
        value = convert(c, value, enumeration.underlying || !fits_int(value) ? whole : Type{Form::Int});
        c.enumerations[&enumeration].insert(value.parts[0].value);
        define(c, scope, enumeration.name + "::" + enumerator.name, value);
        if (!enumeration.scoped) define(c, scope, enumerator.name, value);
    }
    whole.enumeration = &enumeration;
    scope.emplace("type " + enumeration.name, whole);
}

void declare_file(Context& c) {
    name_records(c, c.unit.declarations);
    for (const auto& [spelling, type] : syntax::library_types()) {
        const std::string name(spelling);
        if (type != syntax::LibraryType::Nothing || !c.unit.mentions.contains(name) || c.record_names.contains(name))
            continue;
        add_record(c, name, nullptr);
        c.records.back().complete = true;
    }
    for (const ast::Declaration& declaration : c.unit.declarations) declare(c, declaration);
}

}  // namespace smr::lower
