// Arithmetic, comparisons and assignments.
#include "frontend/lower/builtins.h"

namespace smr::lower {
namespace {

using ir::Op;

Value integer(ir::Expr e) { return scalar({Form::Int}, std::move(e)); }
Value truth_value(ir::Expr e) { return scalar({Form::Bool}, std::move(e)); }

/// The idioms for the mark on a pointer that is held in an integer. Objects are aligned, so the other low bits are 0.
Value on_word(Context& c, const std::string& op, const Value& word, const Value& other) {
    constexpr std::int64_t kLowBits = 7;
    const ir::Expr& pointer = word.parts[0];
    const auto with = [&](ir::Expr e) { return scalar({.form = Form::Address, .word = true}, std::move(e)); };
    const ir::Expr bits = as_number(c, other);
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
    ir::Expr a = as_number(c, left);
    ir::Expr b = as_number(c, right);
    if (op.size() == 1 && a.type.kind == ir::Kind::Bool && b.type.kind == ir::Kind::Bool) {
        return truth_value(op == "^" ? apply(Op::Not, apply(Op::Equal, a, b))
                                     : apply(op == "&" ? Op::And : Op::Or, a, b));
    }
    if (op.size() == 1 && !constant_of(b)) std::swap(a, b);
    if (!constant_of(b))
        c.fail("'{}' is supported only with a constant {}; use arithmetic, or a bool for each flag", op,
               op.size() == 1 ? "operand" : "on its right");
    if (op.size() == 2 && b.value < 0) c.fail("a shift by a negative number is undefined");
    if (op == "<<") return integer(shift_left(a, b.value));
    if (c.in_lemma && a.op >= Op::Not && a.op < Op::Global)
        c.fail("in a lemma, '{}' applies only to a variable or field", op);
    a = simple(c, a, "operand of " + op);
    if (op == ">>") return integer(shift_right(a, b.value));
    Value result = integer((op == "&" ? bit_and : op == "|" ? bit_or : bit_xor)(a, b.value));
    result.type.site = left.type.site;  // It may yet turn out to be a pointer with its mark changed.
    return result;
}

Value ordered(Context& c, const std::string& op, const Value& left, const Value& right) {
    const bool cursors = left.type.is(Form::Cursor) && right.type.is(Form::Cursor) && left.targets.size() <= 1 &&
                         (left.targets == right.targets || left.targets.empty() || right.targets.empty());
    const ir::Expr a = cursors ? left.parts[kIndex] : as_number(c, left);
    const ir::Expr b = cursors ? right.parts[kIndex] : as_number(c, right);
    if (op == "-") return integer(apply(Op::Subtract, a, b));
    const ir::Expr less = op == "<" || op == ">=" ? apply(Op::Less, a, b) : apply(Op::Less, b, a);
    return truth_value(op.size() == 1 ? less : apply(Op::Not, less));
}

/// The length of `a` in `sizeof a / sizeof a[0]`.
std::optional<Value> array_length(Context& c, const ast::Expr& e) {
    const auto is_size = [](const ast::Expr& operand) { return operand.kind == ast::Expr::Kind::SizeOf; };
    if (e.text != "/" || !is_size(e.operands[0]) || !is_size(e.operands[1])) return std::nullopt;
    const Type array = type_of(c, e.operands[0].operands[0]);
    if (!array.is(Form::Array) || !same_shape(*array.element, type_of(c, e.operands[1].operands[0])))
        return std::nullopt;
    return integer(number(array.length));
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
    const ir::Expr a = as_number(c, left);
    ir::Expr b = as_number(c, right);
    if (op == "+") return integer(apply(Op::Add, a, b));
    if (op == "-") return integer(apply(Op::Subtract, a, b));
    if (op == "*") return integer(apply(Op::Multiply, a, b));
    if (constant_of(b) == 0) {
        // This may be dead code, as in a helper that tests its argument first.
        c.check(boolean(false), ir::Fault::Assertion);
        return integer(number(0));
    }
    b = simple(c, b, "divisor");
    c.check(is_nonzero(b), ir::Fault::Assertion);
    return integer(apply(op == "/" ? Op::Divide : Op::Remainder, a, b));
}

Value binary(Context& c, const ast::Expr& e) {
    if (std::optional<Value> length = array_length(c, e)) return std::move(*length);
    const Holding holding(c);
    // As a truth value, `nondet()` would leave out runs of `nondet() % 3` or `nondet() == key`.
    const bool on_numbers =
        e.text == "%" || e.text == "/" || e.text[0] == '<' || e.text[0] == '>' || e.text == "==" || e.text == "!=";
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
    return combine(c, e.text, left, on_numbers ? number_of(c, e.operands[1]) : value_of(c, e.operands[1]));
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
    ir::Expr value = as_number(c, value_of(c, operand));
    return integer(e.text == "+" ? value : apply(Op::Subtract, number(e.text == "~" ? -1 : 0), value));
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
    Value value = needs_type ? value_as(c, right, type_of(c, left)) : value_of(c, right);
    const Place place = [&] {
        const Holding while_placing(c);
        value = hold(c, std::move(value), {&e, 0}, c.text(right));
        return place_of(c, left);
    }();
    if (place.type.is(Form::Array)) c.fail("an array cannot be assigned; copy its elements in a loop");
    return stored(c, place, convert(c, std::move(value), place.type), {&e, 2});
}

}  // namespace smr::lower
