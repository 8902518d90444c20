// The functions of C and Linux that allocate, clear and free objects, and that find an object from its member.
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

Type sized_type(Context& c, const Invocation& call, const ast::Expr& size) {
    const Setting position(c.position, size.position);
    if (size.kind != ast::Expr::Kind::SizeOf) {
        c.fail("the size for '{}' must be 'sizeof' one struct; for an array, put one of fixed length in the struct",
               call.name);
    }
    return type_of(c, size.operands[0]);
}

Builtin allocator(int arguments, std::size_t size, bool zeroed) {
    return {Takes::Nothing, arguments, arguments, [=](Context& c, const Invocation& call) {
                return allocate_object(c, sized_type(c, call, call.arguments[size]), c.text(call.call), zeroed);
            }};
}

Operand lower_calloc(Context& c, const Invocation& call) {
    const std::size_t size = call.arguments[0].kind == ast::Expr::Kind::SizeOf ? 0 : 1;
    if (constant(c, call.arguments[1 - size], "the count for 'calloc'") != 1) {
        c.fail("arrays on the heap are not supported; put an array of fixed length in a struct, and allocate that");
    }
    return allocate_object(c, sized_type(c, call, call.arguments[size]), c.text(call.call), true);
}

Operand lower_memset(Context& c, const Invocation& call) {
    const Type type = sized_type(c, call, call.arguments[2]);
    const Place place =
        type.is(Form::Array) ? place_argument(c, call.arguments[0], Takes::Either) : pointee_of(c, call.arguments[0]);
    if (constant(c, call.arguments[1], "the byte for 'memset'") != 0 || !same_shape(type, place.type) ||
        size_of(c, type) != size_of(c, place.type)) {
        c.fail("'memset' is supported only to make one whole object zero; assign the fields");
    }
    write(c, place, zero_value(c, place.type), ir::Order::Plain);
    return Value{};
}

/// Flags that are not built in change nothing here, so they are not evaluated.
bool asks_for_zeros(Context& c, const ast::Expr& flags) {
    if (flags.kind == ast::Expr::Kind::Binary && flags.text == "|")
        return asks_for_zeros(c, flags.operands[0]) || asks_for_zeros(c, flags.operands[1]);
    if (flags.kind != ast::Expr::Kind::Name) return false;
    const auto* value = std::get_if<Value>(find_symbol(c, flags.text, c.frame().owner));
    if (value == nullptr) return flags.text == "__GFP_ZERO";
    return value->type.is(Form::Int) && (constant_of(value->parts[0]).value_or(0) & kZeroingFlag) != 0;
}

Operand lower_kmalloc(Context& c, const Invocation& call) {
    return allocate_object(c, sized_type(c, call, call.arguments[0]), c.text(call.call),
                           asks_for_zeros(c, call.arguments[1]));
}

/// A cast to `void*` only serves the compiler, and would hide which member the pointer names.
const ast::Expr& without_cast_to_void(Context& c, const ast::Expr& e) {
    if (e.kind != ast::Expr::Kind::Cast) return e;
    const Type type = resolve(c, *e.type);
    const bool is_void = type.is(Form::Address) && type.record < 0;
    return is_void && type_of(c, e.operands[0]).is_pointer() ? without_cast_to_void(c, e.operands[0]) : e;
}

Operand lower_free(Context& c, const Invocation& call) {
    free_object(c, value_of(c, without_cast_to_void(c, call.arguments[0])));
    return Value{};
}

Builtin finding_container(bool never_null) {
    return {Takes::Nothing, 3, 3, [=](Context& c, const Invocation& call) {
                const Value pointer = value_of(c, call.arguments[0]);
                const Type outer = type_of(c, call.arguments[1]);
                const std::string name = c.text(call.arguments[2]);
                const Member* member = outer.is(Form::Record) ? find_member(c, outer.record, name) : nullptr;
                if (member == nullptr || !member->type.is(Form::Record))
                    c.fail("'{}' is not a member of '{}' that is itself a struct", name, describe(c, outer));
                return container_of(c, pointer, outer.record, *member, never_null);
            }};
}

}  // namespace

void add_allocation_functions(Builtins& functions) {
    functions.add("malloc", allocator(1, 0, false));
    functions.add("kmalloc", {Takes::Nothing, 2, 2, lower_kmalloc});
    functions.add("kzalloc", allocator(2, 0, true));
    functions.add("aligned_alloc", allocator(2, 1, false));
    functions.add("calloc", {Takes::Nothing, 2, 2, lower_calloc});
    functions.add("memset", {Takes::Nothing, 3, 3, lower_memset});
    functions.add("free kfree", {Takes::Nothing, 1, 1, lower_free});
    functions.add("container_of caa_container_of", finding_container(false));
    // For the built-in loops over a list, which follow the pointer before they can test it.
    functions.add("__entry_in_list", finding_container(true));
}

}  // namespace smr::lower
