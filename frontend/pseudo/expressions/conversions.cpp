// Conversions between types. A cast never turns one struct into another: their fields are different variables here,
// while in memory they would overlap.
#include <algorithm>
#include <limits>

#include "frontend/pseudo/expressions/integers.h"

namespace smr::lower {
namespace {

using ir::Op;

bool is_null(const Value& value) {
    const bool typeless = value.type.is(Form::Int) || (value.type.is(Form::Address) && value.type.record < 0);
    return typeless && constant_of(value.parts[0]) == 0;
}

Value retyped(Value value, const Type& type) {
    value.type = type;
    value.type.atomic = false;
    value.alias.reset();
    return value;
}

[[noreturn]] void mismatch(Context& c, const Value& value, const Type& type) {
    if (value.type.is(Form::Void)) c.fail("this has no value, and one of type '{}' is needed", describe(c, type));
    c.fail("a value of type '{}' is given where one of type '{}' is needed", describe(c, value.type),
           describe(c, type));
}

/// Notes that a number which is used as a pointer comes from a declaration that holds one.
bool becomes_word(Context& c, const Value& value) {
    if (!value.type.is(Form::Int) || value.type.site == nullptr || constant_of(value.parts[0])) return false;
    c.next.layout.words.insert(value.type.site);
    return true;
}

Value to_address(Context& c, Value value, const Type& type) {
    if (type.word && becomes_word(c, value)) return zero_value(c, type);
    if (value.type.record != type.record) {
        pin(c, value.type);
        pin(c, type);
    }
    if (!value.type.is(Form::Address) || !same_shape(value.type, type)) mismatch(c, value, type);
    const auto is_cut = [](const Type& side) { return side.word && side.bits < kLongBits; };
    if (is_cut(value.type) || is_cut(type))
        c.fail("an integer of fewer than 64 bits cannot hold a pointer; use 'uintptr_t'");
    if (value.type.record >= 0 && type.record < 0) {
        c.found.erased.insert(value.type.record);
        c.note(Handed{value.parts[0], value.type.record, Handed::To::Untyped});
    }
    if (value.type.record < 0 && type.record >= 0) c.found.restored.insert(type.record);
    return retyped(std::move(value), type);
}

Value to_number(Context& c, const Value& value, const Type& type) {
    Value result = retyped(converted_number(c, value, type), type);
    // The search keeps this number for itself.
    if (constant_of(result.parts[0]) == std::numeric_limits<std::int64_t>::min())
        c.fail("the number with only bit 63 set is not supported; use -LONG_MAX, a lower bit, or a bool for the flag");
    note_constant(c, result);
    return result;
}

/// A pointer of one type to a number or a pointer of another.
void view_as(Context& c, const Type& actual, const Type& seen) {
    if (actual.is(Form::Address) && actual.record != seen.record) {
        c.found.erased.insert(std::max(actual.record, seen.record));
        c.found.restored.insert(std::max(actual.record, seen.record));
    }
    if (!differ_in_range(actual, seen)) return;
    if (!actual.is(Form::Data) && !seen.is(Form::Data) && (actual.bits != seen.bits || seen.bits < kIntBits)) {
        c.fail("a pointer to '{}' cannot be used as one to '{}'; convert the number instead", describe(c, actual),
               describe(c, seen));
    }
    note_upper_half(c, actual);
    note_upper_half(c, seen);
}

/// The built-in `list_del` leaves null where Linux leaves a pointer that is not null.
void note_null_test(Context& c, const Type& type) {
    if (!type.is(Form::Address) || type.record < 0 || c.in_lemma) return;
    const Record& record = c.records[type.record];
    const bool built_in = record.name == "list_head" && c.unit.tokens[record.syntax->span.first].end == 0;
    // The built-in macros that remove an entry have both these words.
    if (built_in && c.unit.mentions.contains("entry_") && c.unit.mentions.contains("NULL"))
        c.assume("list-poison", "the links of an entry that was removed from its list are null, and not poisoned");
}

}  // namespace

Value convert(Context& c, Value value, const Type& type) {
    if (type.is(Form::Auto) && value.type.is_number()) return to_number(c, value, value.type);
    if (type.is(Form::Auto) && !value.type.is(Form::Void)) return value;
    if (type.is(Form::Bool)) return scalar({Form::Bool}, truth(c, value));
    if (type.is_pointer() && is_null(value)) return retyped(zero_value(c, type), type);
    if (type.is(Form::Address)) return to_address(c, std::move(value), type);
    if (type.is(Form::Int) && value.type.word && type.site != nullptr) {
        c.next.layout.words.insert(type.site);
        return zero_value(c, type);
    }
    if (type.is_number() && value.type.is_number()) return to_number(c, value, type);
    if (type.is(Form::Cursor) && value.type.is(Form::Address)) pin(c, type);
    if (!same_shape(value.type, type) || type.is(Form::Void)) mismatch(c, value, type);
    if (type.is(Form::Cursor)) view_as(c, *value.type.element, *type.element);
    return retyped(std::move(value), type);
}

Value cast(Context& c, Value value, const Type& type) {
    if (type.is(Form::Int) && value.type.is_pointer()) {
        pin(c, value.type);
        // With fewer bits it still has the mark.
        const int bits = value.type.word ? std::min(value.type.bits, type.bits) : type.bits;
        value.type.bits = kLongBits;
        value = to_address(c, std::move(value), {.form = Form::Address, .bits = kLongBits, .word = true});
        value.type.bits = bits;
        return value;
    }
    if (type.is(Form::Address) && value.type.is_number() && !is_null(value)) {
        if (constant_of(value.parts[0]) == 1) return scalar(type, apply(Op::Mark, null_pointer()));
        if (becomes_word(c, value)) return zero_value(c, type);
        c.fail("a number cannot be cast to a pointer; for a special value, allocate a node for it in 'init'");
    }
    if (type.is(Form::Address) && value.type.is(Form::Address) && !same_shape(value.type, type)) {
        c.fail("a cast from '{}' to '{}' is not supported; use one struct for both, or container_of",
               describe(c, value.type), describe(c, type));
    }
    return convert(c, std::move(value), type);
}

Type common_type(Context& c, const Value& a, const Value& b) {
    if (differ_in_range(a.type, b.type)) return arithmetic_type(a.type, b.type);
    if (a.type.is(Form::Int) && b.type.is_number()) return integer_type(a.type.bits, a.type.is_unsigned);
    if (a.type.is_number() && b.type.is_number()) return {a.type.form == b.type.form ? a.type.form : Form::Int};
    const bool second = is_null(a) && b.type.is_pointer();
    return declared_at(
        c, second || (a.type.record < 0 && a.type.is(Form::Address) && b.type.is(Form::Address)) ? b.type : a.type,
        nullptr);
}

ir::Expr truth(Context& c, const Value& value) {
    if (!value.type.is_number() && !value.type.is_pointer()) mismatch(c, value, {Form::Bool});
    note_null_test(c, value.type);
    return is_nonzero(value.parts[0]);
}

ir::Expr as_number(Context& c, const Value& value) {
    if (value.type.is(Form::Address)) {
        c.fail(
            "a pointer is not a number; it can be compared for equality, and has mark(p), unmark(p) and is_marked(p)");
    }
    if (!value.type.is_number()) mismatch(c, value, {Form::Int});
    return value.parts[0];
}

ir::Expr as_address(Context& c, const Value& value) {
    pin(c, value.type);
    if (is_null(value)) return null_pointer();
    if (!value.type.is(Form::Address))
        c.fail("a pointer to a struct is needed here, not a value of type '{}'", describe(c, value.type));
    return value.parts[0];
}

ir::Expr are_equal(Context& c, const Value& a, const Value& b) {
    if (a.type.is(Form::Cursor) && is_null(b)) return apply(Op::Not, truth(c, a));
    if (b.type.is(Form::Cursor) && is_null(a)) return apply(Op::Not, truth(c, b));
    for (const Value* side : {&a, &b}) {
        const Value& other = side == &a ? b : a;
        if (other.type.word && side->type.is(Form::Int))
            return apply(Op::Equal, other.parts[0], cast(c, *side, other.type).parts[0]);
    }
    const Type type = common_type(c, a, b);
    if (is_null(a) || is_null(b)) note_null_test(c, type);
    const Value left = convert(c, a, type);
    const Value right = convert(c, b, type);
    ir::Expr result = boolean(true);
    for (std::size_t i = 0; i < left.parts.size(); ++i) {
        constexpr std::size_t kWidest = 64;
        if (i == kWidest)
            c.fail("'{}' has too many members to be compared at once; the limit is {}", describe(c, type), kWidest);
        if (left.parts[i].type.kind == ir::Kind::AddressSet) c.fail("Lists cannot be compared");
        result = apply(Op::And, std::move(result), apply(Op::Equal, left.parts[i], right.parts[i]));
    }
    return result;
}

}  // namespace smr::lower
