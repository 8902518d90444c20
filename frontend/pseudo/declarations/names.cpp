// Looking up names: in the open blocks, in the struct of a method, at file level, and among the built-in constants.
// Type names share the scopes, with "type " before them.
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/syntax/library_types.h"

namespace smr::lower {
namespace {

/// As on Linux.
const std::vector<std::pair<const char*, int>> kErrorNumbers = {
    {"EPERM", 1},    {"ENOENT", 2},     {"ESRCH", 3},       {"EINTR", 4},     {"EIO", 5},
    {"EAGAIN", 11},  {"ENOMEM", 12},    {"EACCES", 13},     {"EFAULT", 14},   {"EBUSY", 16},
    {"EEXIST", 17},  {"ENODEV", 19},    {"EINVAL", 22},     {"ENOSPC", 28},   {"ERANGE", 34},
    {"ENODATA", 61}, {"EOVERFLOW", 75}, {"ETIMEDOUT", 110}, {"EALREADY", 114}};

void add_limits(std::map<std::string, Value>& constants) {
    for (const auto& [name, limit] : syntax::integer_limits()) {
        const Type type = integer_type(limit.bits, limit.is_unsigned);
        constants.emplace(name, scalar(promoted(type), number(limit.greatest ? greatest_of(type) : least_of(type))));
    }
}

const std::map<std::string, Value>& builtin_constants() {
    static const auto kConstants = [] {
        std::map<std::string, Value> constants;
        const auto add = [&](Form form, const ir::Expr& value, std::initializer_list<const char*> names) {
            for (const char* name : names) constants.emplace(name, scalar({form}, value));
        };
        add(Form::Address, null_pointer(), {"null", "NULL", "nullptr"});
        add(Form::Bool, boolean(true), {"true", "TRUE"});
        add(Form::Bool, boolean(false), {"false", "FALSE"});
        add(Form::Data, number(ir::kEmpty), {"EMPTY", "empty_t"});
        add(Form::Data, number(ir::kMinVal), {"MIN_VAL"});
        add(Form::Data, number(ir::kMaxVal), {"MAX_VAL"});
        add_limits(constants);
        for (const auto& [name, value] : kErrorNumbers) add(Form::Int, number(value), {name});
        add(Form::Int, number(0),
            {"PTHREAD_MUTEX_INITIALIZER", "ATOMIC_FLAG_INIT", "GFP_KERNEL", "GFP_ATOMIC", "GFP_NOWAIT",
             "PTHREAD_PROCESS_PRIVATE"});
        add(Form::Int, number(kZeroingFlag), {"__GFP_ZERO"});
        // The numbers of the orders are GCC's.
        add(Form::Int, number(0), {"memory_order_relaxed", "__ATOMIC_RELAXED"});
        add(Form::Int, number(1), {"memory_order_consume", "__ATOMIC_CONSUME"});
        add(Form::Int, number(2), {"memory_order_acquire", "__ATOMIC_ACQUIRE"});
        add(Form::Int, number(3), {"memory_order_release", "__ATOMIC_RELEASE"});
        add(Form::Int, number(4), {"memory_order_acq_rel", "__ATOMIC_ACQ_REL"});
        add(Form::Int, number(5), {"memory_order_seq_cst", "__ATOMIC_SEQ_CST"});
        return constants;
    }();
    return kConstants;
}

const Symbol* in_scope(const Scope& scope, const std::string& name) {
    const auto found = scope.find(name);
    return found == scope.end() ? nullptr : &found->second;
}

const Symbol* outside_blocks(Context& c, const std::string& name, int owner) {
    for (int record = owner; record >= 0; record = c.records[record].outer) {
        if (const Symbol* symbol = in_scope(c.records[record].statics, name)) return symbol;
    }
    if (const Symbol* symbol = in_scope(c.globals, name)) return symbol;
    if (c.inner_enumerators.count(name) > 1)
        c.fail(
            "several structs have an enumerator '{}'; give them different names, or write the struct's name and '::' "
            "before it",
            name);
    const auto found = c.inner_enumerators.find(name);
    return found == c.inner_enumerators.end() ? nullptr : &found->second;
}

Operand operand_for(Context& c, const Symbol& symbol, const std::string& name) {
    if (const auto* value = std::get_if<Value>(&symbol)) {
        if (value->type.is(Form::Guard))
            c.fail("the lock guard '{}' cannot be passed or moved; pass the lock itself", name);
        return *value;
    }
    Place place = std::get<Place>(symbol);
    place.name = name;
    return unbox(c, std::move(place));
}

Operand qualified(Context& c, const ast::Expr& e) {
    const std::string& qualifier = e.type->name;
    const int record = record_named(c, qualifier);
    if (const Symbol* symbol = find_symbol(c, qualifier + "::" + e.text, c.frame().owner))
        return operand_for(c, *symbol, e.text);
    if (record >= 0) {
        if (const Symbol* symbol = in_scope(c.records[record].statics, e.text)) return operand_for(c, *symbol, e.text);
    }
    c.fail("'{}' has no constant or static member '{}'", qualifier, e.text);
}

}  // namespace

const Symbol* find_in_blocks(Context& c, const std::string& name) {
    for (std::size_t i = c.frame().scopes.size(); i-- > 0;) {
        if (const Symbol* symbol = in_scope(c.frame().scopes[i], name)) return symbol;
    }
    return nullptr;
}

const Symbol* find_symbol(Context& c, const std::string& name, int owner) {
    const Symbol* symbol = find_in_blocks(c, name);
    return symbol != nullptr ? symbol : outside_blocks(c, name, owner);
}

int record_named(Context& c, const std::string& name) {
    if (const Symbol* alias = find_symbol(c, "type " + name, c.frame().owner)) {
        return std::get<Type>(*alias).is(Form::Record) ? std::get<Type>(*alias).record : -1;
    }
    const auto found = c.record_names.find(name);
    return found == c.record_names.end() ? -1 : found->second;
}

bool is_at_file_level(const Context& c, const ast::Expr& name) {
    for (std::size_t i = name.span.first; i <= name.span.last; ++i) {
        if (c.unit.tokens[i].qualified && c.unit.tokens[i].is(name.text)) return true;
    }
    return false;
}

Operand lookup(Context& c, const ast::Expr& name) {
    if (name.type) return qualified(c, name);
    const Frame& frame = c.frame();
    const bool nearby = !is_at_file_level(c, name);
    if (const Symbol* symbol = nearby ? find_in_blocks(c, name.text) : nullptr)
        return operand_for(c, *symbol, name.text);
    if (frame.self && name.text == "this") return address_of(c, *frame.self);
    if (const Member* member = nearby && frame.self ? find_member(c, frame.owner, name.text) : nullptr) {
        Place place = member_of(c, *frame.self, *member);
        place.name = name.text;
        return place;
    }
    if (const Symbol* symbol = outside_blocks(c, name.text, nearby ? frame.owner : -1))
        return operand_for(c, *symbol, name.text);
    if (const auto found = builtin_constants().find(name.text); found != builtin_constants().end())
        return found->second;
    if (name.text == "skip" && c.discarded == &name) return Value{};
    if (c.free_functions.contains(name.text))
        c.fail("'{0}' is a function, and function pointers are not supported; call it, as in '{0}()'", name.text);
    if (name.text == "cout" || name.text == "cerr")
        c.fail("output is not supported; remove it, or state what must hold with assert()");
    if (name.text == "nullopt") c.fail("'nullopt' is not supported; return EMPTY");
    c.fail("'{}' is not declared{}", name.text, suggestion(name.text, visible_names(c)));
}

void define(Context& c, Scope& scope, const std::string& name, Symbol symbol) {
    if (!name.empty() && !scope.emplace(name, std::move(symbol)).second)
        c.fail("'{}' is already declared in this scope", name);
}

std::vector<std::string> visible_names(Context& c) {
    std::vector<std::string> names;
    const auto add = [&](const Scope& scope) {
        for (const auto& [name, symbol] : scope) {
            if (!std::holds_alternative<Type>(symbol)) names.push_back(name);
        }
    };
    for (std::size_t i = c.frame().scopes.size(); i-- > 0;) add(c.frame().scopes[i]);
    if (c.frame().owner >= 0) {
        for (const Member& member : c.records[c.frame().owner].members) names.push_back(member.syntax->name);
        add(c.records[c.frame().owner].statics);
    }
    add(c.globals);
    for (const auto& [name, value] : builtin_constants()) names.push_back(name);
    names.insert(names.end(), {"break", "continue", "return"});
    return names;
}

}  // namespace smr::lower
