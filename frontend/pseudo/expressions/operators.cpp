// Arithmetic, comparisons and assignments.
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

using ir::Op;

Value integer(ir::Expr e) { return scalar({Form::Int}, std::move(e)); }
Value truth_value(ir::Expr e) { return scalar({Form::Bool}, std::move(e)); }

/// The idioms for the mark on a pointer that is held in an integer. Objects are aligned, so the other low bits are 0.
Value on_word(Context& c, const std::string& op, const Value& word, const Value& other) {
    constexpr std::int64_t kLowBits = 7;
    const ir::Expr& pointer = word.parts[0];
    const auto with = [&](ir::Expr e) {
        return scalar({.form = Form::Address, .bits = word.type.bits, .word = true}, std::move(e));
    };
    c.found.uses_marks = true;
    ir::Expr bits = as_number(c, other);
    if (bits.op == Op::Constant && other.type.is_unsigned && other.type.bits == kIntBits && bits.value < 0) {
        if (op == "&" && word.type.bits == kLongBits)
            c.fail("this mask has 32 bits, so it also clears the upper half of the pointer; write '~1UL'");
        bits.value = static_cast<std::uint32_t>(bits.value);
    }
    const bool fixed = bits.op == Op::Constant;
    const bool lowest = (bits.value & 1) != 0;
    if (op == "&" && fixed && (bits.value & ~kLowBits) == 0)
        return integer(lowest ? apply(Op::IsMarked, pointer) : number(0));
    if (op == "&" && fixed && (bits.value | kLowBits) == -1) return with(lowest ? pointer : apply(Op::Unmark, pointer));
    if ((op == "|" || op == "^") && (fixed ? (bits.value & ~1) == 0 : bits.type.kind == ir::Kind::Bool)) {
        const ir::Expr p = simple(c, pointer, "pointer");
        const ir::Expr flipped =
            select(op == "^" ? apply(Op::IsMarked, p) : boolean(false), apply(Op::Unmark, p), apply(Op::Mark, p));
        return with(select(truth(c, other), flipped, p));
    }
    c.fail(
        "of a pointer's bits only the lowest is supported, as in '| 1', '& ~1' and '& 1'; keep other flags in a field");
}

Value on_bits(Context& c, const std::string& op, const Value& left, const Value& right) {
    if (left.type.word) return on_word(c, op, left, right);
    if (right.type.word && op.size() == 1) return on_word(c, op, right, left);
    return op.size() == 1 ? bitwise(c, op, left, right) : shifted(c, op, left, right);
}

Value ordered(Context& c, const std::string& op, const Value& left, const Value& right) {
    const bool cursors = left.type.is(Form::Cursor) && right.type.is(Form::Cursor) && left.targets.size() <= 1 &&
                         (left.targets == right.targets || left.targets.empty() || right.targets.empty());
    const auto position = [&](const Value& side) {
        return cursors ? scalar(integer_type(kLongBits, false), side.parts[kIndex]) : side;
    };
    const Value a = position(left);
    const Value b = position(right);
    if (op == "-") return calculate(c, op, a, b);
    const ir::Expr less = op == "<" || op == ">=" ? is_less(c, a, b) : is_less(c, b, a);
    return truth_value(op.size() == 1 ? less : apply(Op::Not, less));
}

/// The length of `a` in `sizeof a / sizeof a[0]`.
std::optional<Value> array_length(Context& c, const ast::Expr& e) {
    const auto is_size = [](const ast::Expr& operand) { return operand.kind == ast::Expr::Kind::SizeOf; };
    if (e.text != "/" || !is_size(e.operands[0]) || !is_size(e.operands[1])) return std::nullopt;
    const Type array = type_of(c, e.operands[0].operands[0]);
    if (!array.is(Form::Array)) return std::nullopt;
    const Type element = type_of(c, e.operands[1].operands[0]);
    if (!same_shape(*array.element, element) || size_of(c, *array.element) != size_of(c, element)) return std::nullopt;
    return scalar(integer_type(kLongBits, true), number(array.length));
}

bool is_xor(const ast::Expr& e) { return e.kind == ast::Expr::Kind::Binary && e.text == "^"; }

/// `(a ^ b) & mask`, which may ask for one bit of an operation that is not supported as a whole.
Value masked_xor(Context& c, const ast::Expr& e) {
    const auto operand = [&](const ast::Expr& whole, int i) {
        return hold(c, value_of(c, whole.operands[i]), {&whole, i}, c.text(whole.operands[i]));
    };
    const bool mask_first = !is_xor(e.operands[0]);
    const ast::Expr& inner = e.operands[mask_first ? 1 : 0];
    Value mask = mask_first ? operand(e, 0) : Value{};
    const Value a = operand(inner, 0);
    const Value b = operand(inner, 1);
    if (!mask_first) mask = operand(e, 1);
    if (std::optional<Value> bit = differing_bit(c, a, b, mask)) return std::move(*bit);
    return on_bits(c, "&", on_bits(c, "^", a, b), mask);
}

/// What an assignment evaluates to. It does not read shared memory again.
Value stored(Context& c, const Place& place, Value value, Use use) {
    const bool in_registers = place.locations.size() == 1 && place.locations[0].target.storage == ir::Storage::Local &&
                              !place.locations[0].index;
    const bool wanted = c.discarded != use.first;
    if (wanted && !in_registers) value = hold(c, std::move(value), use, place.name);
    write(c, place, value, natural_order(place.type));
    return wanted && in_registers ? read(c, place) : value;
}

/// `place = place op operand`. It gives the new value, or the old one.
Value update(Context& c, const ast::Expr& e, const std::string& op, const Value& operand, bool gives_old) {
    const Place place = place_of(c, e.operands[0]);
    const auto change = [&](const Value& old) { return convert(c, combine(c, op, old, operand), place.type); };
    if (place.type.atomic) {
        const Value old = read_modify_write(c, place, ir::Order::SeqCst, change);
        return gives_old || c.discarded == &e ? old : change(old);
    }
    const Value old = read(c, place, ir::Order::Plain);
    const Value kept = gives_old && c.discarded != &e ? hold(c, old, {&e, 1}, c.text(e)) : old;
    const Value updated = stored(c, place, change(old), {&e, 2});
    return gives_old ? kept : updated;
}

}  // namespace

Value combine(Context& c, const std::string& op, const Value& left, const Value& right) {
    if (op == "==") return truth_value(are_equal(c, left, right));
    if (op == "!=") return truth_value(apply(Op::Not, are_equal(c, left, right)));
    if (op == "&" || op == "|" || op == "^" || op == "<<" || op == ">>") return on_bits(c, op, left, right);
    if (op[0] == '<' || op[0] == '>' || (op == "-" && right.type.is(Form::Cursor))) return ordered(c, op, left, right);
    if (left.type.is_pointer() && !left.type.word && (op == "+" || op == "-")) {
        return advance(c, left, apply(op == "+" ? Op::Add : Op::Subtract, number(0), as_number(c, right)));
    }
    return calculate(c, op, left, right);
}

Value binary(Context& c, const ast::Expr& e) {
    if (std::optional<Value> length = array_length(c, e)) return std::move(*length);
    if (std::optional<Value> found = compare_with_end(c, e)) return std::move(*found);
    const Holding holding(c);
    if (e.text == "&" && (is_xor(e.operands[0]) || is_xor(e.operands[1]))) return masked_xor(c, e);
    // As a truth value, `nondet()` would leave out runs of `nondet() % 3` or `nondet() == key`.
    const bool on_numbers =
        e.text == "%" || e.text == "/" || e.text[0] == '<' || e.text[0] == '>' || e.text == "==" || e.text == "!=";
    Unsequenced operands(c);
    Operand first =
        on_numbers && is_nondet(c, e.operands[0]) ? number_of(c, e.operands[0]) : evaluate(c, e.operands[0]);
    if (const Type& type = type_of(first); type.is(Form::Record) && (e.text == "==" || e.text == "!=")) {
        const bool own = c.records[type.record].methods.contains("operator==") ||
                         c.records[type.record].methods.contains("operator!=");
        if (own || c.free_functions.contains("operator==") || c.free_functions.contains("operator!=")) {
            return compare_by_operator(c, e, std::move(first));
        }
    }
    Value left;
    {
        const Setting position(c.position, e.operands[0].position);
        left = hold(c, read(c, first), {&e, 0}, c.text(e.operands[0]));
    }
    operands.next(left);
    const Value right = on_numbers ? number_of(c, e.operands[1]) : value_of(c, e.operands[1]);
    operands.next(right);
    return combine(c, e.text, left, right);
}

Operand prefix(Context& c, const ast::Expr& e) {
    const ast::Expr& operand = e.operands[0];
    if (e.text == "*") return pointee_of(c, operand);
    if (e.text == "&") return address_of(c, place_of(c, operand));
    if (e.text == "++" || e.text == "--") return increment(c, e);
    if (e.text == "!") return truth_value(apply(Op::Not, truth_of(c, operand)));
    if (e.text == "delete") {
        delete_object(c, operand);
        return Value{};
    }
    return signed_or_inverted(c, e.text, value_of(c, operand));
}

Value increment(Context& c, const ast::Expr& e) {
    const Holding holding(c);
    return update(c, e, e.text.substr(1), integer(number(1)), e.kind == ast::Expr::Kind::Postfix);
}

Value assignment(Context& c, const ast::Expr& e) {
    const Holding holding(c);
    const ast::Expr& left = e.operands[0];
    const ast::Expr& right = e.operands[1];
    if (e.text != "=") {
        const Value operand = hold(c, value_of(c, right), {&e, 0}, c.text(right));
        return update(c, e, e.text.substr(0, e.text.size() - 1), operand, false);
    }
    const bool needs_type = right.kind == ast::Expr::Kind::List || is_bare_malloc(c, right) || is_nondet(c, right);
    Unsequenced sides(c);
    Value value = needs_type ? value_as(c, right, type_of(c, left)) : value_of(c, right);
    const Place place = [&] {
        const Holding while_placing(c);
        value = hold(c, std::move(value), {&e, 0}, c.text(right));
        sides.next(value);
        return place_of(c, left);
    }();
    sides.next(place);
    if (place.type.is(Form::Array)) c.fail("an array cannot be assigned; copy its elements in a loop");
    return stored(c, place, convert(c, std::move(value), place.type), {&e, 2});
}

}  // namespace smr::lower
