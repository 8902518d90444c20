// Resolving the types that a program writes.
#include "frontend/limits.h"
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/syntax/library_types.h"

namespace smr::lower {
namespace {

using syntax::LibraryType;

Type array_of(Context& c, Type element, const ast::Expr* length) {
    const std::int64_t count = length == nullptr ? 0 : constant(c, *length, "the length of an array");
    if (length != nullptr && (count < 1 || count > limits::kCells)) {
        c.fail("an array has from 1 to {} elements, not {}", limits::kCells, count);
    }
    int rank = 0;
    for (const Type* inner = &element; inner->element; inner = inner->element.get()) ++rank;
    if (rank >= limits::kNesting) throw syntax::nested_too_deeply(c.source, c.position);
    return holding(Form::Array, std::move(element), static_cast<int>(count));
}

Type instance_of(Context& c, LibraryType kind, const ast::Type& syntax) {
    if (kind == LibraryType::Guard) return {Form::Guard};
    if (syntax.inner.size() != 1 || syntax.values.size() != (kind == LibraryType::Array ? 1 : 0)) {
        c.fail("'{0}' is written as in '{0}<Node*{1}>'", syntax.name, kind == LibraryType::Array ? ", 4" : "");
    }
    Type type = resolve(c, syntax.inner[0]);
    if (kind == LibraryType::Array) {
        Type array = array_of(c, std::move(type), syntax.values.data());
        array.standard = true;
        return array;
    }
    pin(c, type);
    if (kind == LibraryType::List) {
        if (!type.is(Form::Address)) c.fail("a List holds pointers to structs, not '{}'", describe(c, type));
        return {.form = Form::List, .record = type.record, .standard = syntax.name != "List"};
    }
    if (!type.is_scalar() && !type.is(Form::Record)) c.fail("'{}' cannot be atomic", describe(c, type));
    type.atomic = true;
    return type;
}

Type library_type(Context& c, LibraryType kind, const ast::Type& syntax) {
    const int bits = syntax::integer_bits(syntax.name);
    switch (kind) {
        case LibraryType::Data: return {Form::Data};
        case LibraryType::Int: return {.form = Form::Int, .bits = bits};
        case LibraryType::Unsigned: return {.form = Form::Int, .is_unsigned = true, .bits = bits};
        case LibraryType::Lock: return {Form::Lock};
        case LibraryType::AtomicBool: return {.form = Form::Bool, .atomic = true};
        case LibraryType::AtomicInt: return {.form = Form::Int, .atomic = true, .bits = bits};
        case LibraryType::AtomicUnsigned: return {.form = Form::Int, .atomic = true, .is_unsigned = true, .bits = bits};
        case LibraryType::Null: return {Form::Address};
        case LibraryType::Nothing: return {Form::Record, c.record_names.at(syntax.name)};
        default: return instance_of(c, kind, syntax);
    }
}

/// A `struct queue` that is not declared is the program's own, and not that of C++.
bool is_plain_word(const std::string& name) { return name != "kref" && name.find('_') == std::string::npos; }

[[noreturn]] void unknown_type(Context& c, const std::string& name) {
    if (const std::string_view advice = syntax::advice_on_type(name); !advice.empty() && !is_plain_word(name))
        c.fail("'{}' is not supported; {}", name, advice);
    std::vector<std::string> candidates = {"void",   "bool",   "int",    "unsigned", "struct",
                                           "return", "delete", "inline", "static",   "thread_local"};
    for (const auto& [known, record] : c.record_names) candidates.push_back(known);
    for (const auto& [known, symbol] : c.globals) {
        if (std::holds_alternative<Type>(symbol)) candidates.push_back(known);
    }
    for (const auto& [known, type] : syntax::library_types()) candidates.emplace_back(known);
    c.fail("the type '{}' is not declared{}", name, suggestion(name, candidates));
}

/// A signed number of 32 bits or more is read as `data_t`, and so is a parameter that its instances disagree on.
void plan_instance(Context& c, const std::string& parameter, const ast::Type& written, const Type& argument) {
    constexpr std::pair kData(kIntBits, false);
    if (argument.is(Form::Data) && written.name != "data_t") return;  // It may be another template's parameter.
    const bool differs = argument.is(Form::Int) && (argument.is_unsigned || argument.bits < kIntBits);
    const auto number = differs ? std::pair(argument.bits, argument.is_unsigned) : kData;
    auto& known = c.next.layout.instances.emplace(parameter, number).first->second;
    if (known != number) known = kData;
}

Type named_type(Context& c, const ast::Type& syntax) {
    static const std::map<std::string, Type> kKeywords = {
        {"void", {Form::Void}}, {"bool", {Form::Bool}}, {"auto", {Form::Auto}}};
    if (syntax.name == "int" || syntax.name == "unsigned") return integer_type(syntax.bits, syntax.name == "unsigned");
    if (const auto keyword = kKeywords.find(syntax.name); keyword != kKeywords.end()) return keyword->second;
    const Symbol* symbol = find_symbol(c, "type " + syntax.name, c.frame().owner);
    const auto record = c.record_names.find(syntax.name);
    if (symbol == nullptr && record == c.record_names.end()) {
        const auto known = syntax::library_types().find(syntax.name);
        if (known == syntax::library_types().end()) unknown_type(c, syntax.name);
        return library_type(c, known->second, syntax);
    }
    const ast::Record* family = record == c.record_names.end() ? nullptr : c.records[record->second].syntax;
    for (std::size_t i = 0; i < syntax.inner.size(); ++i) {
        const Type argument = resolve(c, syntax.inner[i]);
        if (!argument.is_number())
            c.fail("the parameters of a template stand for 'data_t'; write the type out in '{}'", syntax.name);
        if (family != nullptr && i < family->type_parameters.size())
            plan_instance(c, family->type_parameters[i], syntax.inner[i], argument);
    }
    if (!syntax.values.empty())
        c.fail("values for a template's parameters are not supported; make them the defaults of '{}'", syntax.name);
    return symbol != nullptr ? std::get<Type>(*symbol) : Type{Form::Record, record->second};
}

Type written_type(Context& c, const ast::Type& syntax) {
    const Inside inside(c, syntax.position);
    switch (syntax.kind) {
        case ast::Type::Kind::Named: return named_type(c, syntax);
        case ast::Type::Kind::Pointer: return pointer_to(c, written_type(c, syntax.inner[0]));
        case ast::Type::Kind::Array:
            return array_of(c, written_type(c, syntax.inner[0]),
                            syntax.values.empty() ? nullptr : syntax.values.data());
        case ast::Type::Kind::Of: return type_of(c, syntax.values[0]);
        case ast::Type::Kind::Reference: break;
    }
    c.fail("only a parameter, a local variable or a function's result can be a reference; use a pointer");
}

std::string integer_name(const Type& type) {
    if (type.bits == kIntBits) return type.is_unsigned ? "unsigned" : "int";
    if (type.bits == kLongBits) return type.is_unsigned ? "unsigned long" : "long";
    return fmt::format("{}int{}_t", type.is_unsigned ? "u" : "", type.bits);
}

}  // namespace

Type resolve(Context& c, const ast::Type& syntax, Site site) { return declared_at(c, written_type(c, syntax), site); }

Type declared_at(Context& c, Type type, Site site) {
    if (type.is(Form::Array)) {
        Type array = holding(Form::Array, declared_at(c, *type.element, site), type.length);
        array.standard = type.standard;
        return array;
    }
    type.site = site;
    if (type.is(Form::Int) && c.plan.layout.words.contains(site)) {
        type.form = Form::Address;
        type.word = true;
    }
    return type;
}

Type pointer_to(Context& c, const Type& type) {
    if (type.is(Form::Auto)) return type;
    if (type.is(Form::Void)) return {Form::Address};
    if (type.is(Form::Record) && !c.plan.layout.by_cursor.contains(type.record)) return {Form::Address, type.record};
    if (type.is(Form::Cursor)) {
        // With the struct pinned, the next pass sees a pointer to an Address here.
        if (!type.element->is(Form::Record))
            c.fail("a pointer to '{}' is not supported; use a reference", describe(c, type));
        pin(c, type);
    }
    return holding(Form::Cursor, declared_at(c, type, nullptr));
}

void pin(Context& c, const Type& type) {
    if (type.element && (type.is(Form::Array) || type.element->is(Form::Record))) {
        if (type.is(Form::Cursor) || !type.element->is(Form::Record)) {
            pin(c, type.is(Form::Cursor) ? Type{Form::Address, type.element->record} : *type.element);
        }
    } else if (type.is(Form::Address) && type.record >= 0) {
        c.next.pinned.insert(type.record);
        if (c.next.layout.by_cursor.erase(type.record) > 0) c.next.pinned_late.insert(type.record);
    }
}

bool is_boxed(const Context& c, const Type& type) {
    return type.is(Form::Record) && c.plan.layout.boxed.contains(type.site);
}

bool same_shape(const Type& a, const Type& b) {
    if (a.is_number() && b.is_number()) return a.is(Form::Bool) == b.is(Form::Bool);
    if (a.form != b.form || a.length != b.length) return false;
    if (a.element) return same_shape(*a.element, *b.element);
    return a.record == b.record || (!a.is(Form::Record) && (a.record < 0 || b.record < 0));
}

std::string describe(const Context& c, const Type& type) {
    std::string record = type.record < 0 ? "void" : c.records[type.record].name;
    switch (type.form) {
        case Form::Void: return "void";
        case Form::Bool: return "bool";
        case Form::Int: return integer_name(type);
        case Form::Data: return "data_t";
        case Form::Lock: return "lock_t";
        case Form::Address: return type.word ? "uintptr_t" : record + "*";
        case Form::Cursor: return describe(c, *type.element) + "*";
        case Form::Record: return record;
        case Form::Array: return fmt::format("{}[{}]", describe(c, *type.element), type.length);
        case Form::List: return "List<" + record + "*>";
        case Form::Guard: return "lock_guard";
        case Form::Auto: break;
    }
    return "auto";
}

}  // namespace smr::lower
