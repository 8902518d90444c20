// Splits a type into IR variables. A struct is its members' variables in order, and an array of structs is one array
// for each of them; several dimensions make one. An array of Lists is one List for each element.
#include "frontend/limits.h"
#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {
namespace {

using VariableSink = std::function<void(ir::Variable)>;
/// Told of each member that shares its object's address, with the number of elements around it.
using OverlaySink = std::function<void(int record, int length)>;

bool is_list_array(const Type& type) { return type.is(Form::Array) && type.element->is(Form::List); }

/// The struct of all the objects that a Cursor may point into, or -1.
int base_record(const Context& c, const Type& cursor) {
    std::set<int> records;
    if (const auto found = c.plan.targets.find(cursor.site); found != c.plan.targets.end()) {
        for (const Target& target : found->second) records.insert(target.record);
    }
    records.erase(-1);
    return records.size() == 1 ? *records.begin() : -1;
}

void split(Context& c, const Type& type, ir::Variable variable, const VariableSink& add, const OverlaySink& overlay) {
    const Inside inside(c, c.position);
    const auto leaf = [&](const std::string& suffix, ir::Type kind, bool temporary) {
        add({variable.name + suffix, kind, variable.length, variable.position, variable.temporary || temporary,
             variable.per_thread, false, -1, variable.ghost});
    };
    const bool has_lists = type.is(Form::List) || is_list_array(type);
    if (has_lists && variable.length > 0)
        c.fail("'{}' puts a List into an array of structs or arrays; use a plain array of Lists", variable.name);
    if (is_list_array(type)) {
        for (int i = 0; i < type.length; ++i) leaf(fmt::format("[{}]", i), scalar_type(*type.element), false);
    } else if (type.is(Form::Array)) {
        variable.length = std::max(variable.length, 1) * type.length;
        split(c, *type.element, variable, add, overlay);
    } else if (is_boxed(c, type)) {
        if (overlay)
            c.fail(
                "'{}' is a member both of global and of allocated objects, and its address is taken; make it a pointer",
                variable.name);
        leaf("", {ir::Kind::Pointer, type.record}, false);
    } else if (type.is(Form::Record) && overlay && c.plan.layout.overlaid.contains(type.site)) {
        overlay(type.record, variable.length);
    } else if (type.is(Form::Record)) {
        for (const Member& member : c.records[type.record].members) {
            ir::Variable part = variable;
            part.name += (variable.name.empty() ? "" : ".") + member.syntax->name;
            part.ghost = part.ghost || member.syntax->is_ghost;
            if (overlay) part.position = member.syntax->position;
            split(c, member.type, part, add, overlay);
        }
    } else if (type.is(Form::Cursor)) {
        leaf("", {ir::Kind::Int}, false);
        leaf(".object", {ir::Kind::Pointer, base_record(c, type)}, true);
        leaf(".index", {ir::Kind::Int}, true);
    } else {
        leaf("", scalar_type(type), false);
    }
}

void require_sharable(Context& c, const ir::Variable& variable) {
    const Setting position(c.position, variable.position);
    if (variable.type.kind == ir::Kind::AddressSet) {
        c.fail("the List '{}' would be shared, and a List belongs to one thread; make it local or 'thread_local'",
               variable.name);
    }
    // Only a Cursor has a temporary among its variables, and other threads would see those change one by one.
    if (variable.temporary) {
        c.fail(
            "'{}' points to a number or a pointer, so it cannot be a field or a global; point to a struct, or use an "
            "array of fixed length",
            variable.name.substr(0, variable.name.rfind('.')));
    }
}

Place allocate(Context& c, const ir::Variable& whole, const Type& type, ir::Storage storage) {
    cells(c, type);
    std::vector<ir::Variable>& variables = storage == ir::Storage::Local ? c.program.locals : c.program.globals;
    const Target target{storage, -1, static_cast<int>(variables.size())};
    const auto add = [&](ir::Variable variable) {
        if (storage == ir::Storage::Global) require_sharable(c, variable);
        variables.push_back(std::move(variable));
    };
    split(c, type, whole, add, nullptr);
    return {type, whole.name, {{target}}};
}

}  // namespace

int width(const Context& c, const Type& type) {
    if (is_list_array(type)) return type.length;
    if (type.is(Form::Array)) return width(c, *type.element);
    if (type.is(Form::Record) && !is_boxed(c, type)) return c.records[type.record].width;
    return type.is(Form::Cursor) ? kCursorParts : 1;
}

int cells(Context& c, const Type& type) {
    if (type.is(Form::Void) || type.is(Form::Auto) || type.is(Form::Guard)) {
        c.fail("a value of type '{}' cannot be stored here", describe(c, type));
    }
    if (type.is(Form::Record)) {
        const Record& record = c.records[type.record];
        if (!record.complete)
            c.fail("the struct '{}' is not defined yet, so only a pointer to it can be used here", record.name);
        return std::max(record.cells, 1);
    }
    if (!type.is(Form::Array)) return 1;
    if (type.length == 0) c.fail("an array needs a fixed length");
    const std::int64_t total = std::int64_t{type.length} * cells(c, *type.element);
    if (total > limits::kCells)
        c.fail("'{}' holds more than the limit of {} scalars", describe(c, type), limits::kCells);
    return static_cast<int>(total);
}

Place allocate_variable(Context& c, const std::string& name, const Type& type, ir::Storage storage, bool per_thread) {
    return allocate(c, {name, {}, 0, c.position, false, per_thread}, type, storage);
}

Place allocate_declared(Context& c, const ast::Variable& variable, const Type& type, ir::Storage storage) {
    return allocate(
        c,
        {.name = variable.name, .position = c.position, .per_thread = variable.per_thread, .ghost = variable.is_ghost},
        type, storage);
}

Place allocate_temporary(Context& c, const std::string& name, const Type& type) {
    return allocate(c, {name, {}, 0, c.position, true}, type, ir::Storage::Local);
}

const std::vector<int>& fields_of(Context& c, int record) {
    if (c.records[record].fields) return *c.records[record].fields;
    const std::string& name = c.records[record].name;
    if (!c.records[record].complete) c.fail("the struct '{}' is declared but not defined", name);
    std::vector<int> fields;
    const auto add = [&](ir::Variable field) {
        require_sharable(c, field);
        fields.push_back(static_cast<int>(c.program.fields.size()));
        c.program.fields.push_back(std::move(field));
    };
    // An object and such a member have one address, and are told apart by their fields, which must therefore differ.
    const auto overlay = [&](int inner, int length) {
        const std::vector<int>& shared = fields_of(c, inner);
        if (length > 0 || (!shared.empty() && std::count(fields.begin(), fields.end(), shared[0]) > 0)) {
            c.fail("pointers to several members of type '{}' in one '{}' are not supported; point to the '{}' itself",
                   c.records[inner].name, name, name);
        }
        fields.insert(fields.end(), shared.begin(), shared.end());
    };
    split(c, {Form::Record, record}, {}, add, overlay);
    c.program.structs[record].fields = fields;
    return c.records[record].fields.emplace(std::move(fields));
}

int variable_at(Context& c, const Target& target, int offset) {
    if (target.storage != ir::Storage::Field) return target.first + offset;
    return fields_of(c, target.record).at(target.first + offset);
}

}  // namespace smr::lower
