// Conditions as jumps. Where a value is wanted, `&&`, `||` and `?:` stay expressions if their later operands need no
// code, and become branches otherwise, so that an access happens only when C would make it.
#include "frontend/pseudo/expressions/integers.h"
#include "frontend/pseudo/library/builtins.h"

namespace smr::lower {
namespace {

/// Emits a branch that can be taken back if nothing comes to depend on it. A lemma has no code, and no need of one.
class TentativeBranch {
  public:
    TentativeBranch(Context& c, const ir::Expr& test, Label if_true, Label if_false) : c_(c), start_(c.code.size()) {
        if (!c.in_lemma) c.branch(test, if_true, if_false);
        own_ = c.code.size() - start_;
    }

    void jump(Label to) {
        if (c_.in_lemma) return;
        c_.jump(to);
        ++own_;
    }

    bool withdraw() {
        if (c_.code.size() != start_ + own_) return false;
        c_.code.erase(c_.code.begin() + static_cast<std::ptrdiff_t>(start_), c_.code.end());
        const auto here = static_cast<int>(start_);
        for (auto note = c_.notes.rbegin(); note != c_.notes.rend() && note->pc > here; ++note) note->pc = here;
        return true;
    }

  private:
    Context& c_;
    std::size_t start_;
    std::size_t own_ = 0;
};

const ast::Expr& first_arm_of(const ast::Expr& choice) { return choice.operands[choice.operands.size() - 2]; }

/// The type of the place that `e` stands for in C++, or nothing if it is only a value.
std::optional<Type> type_of_place(Context& c, const ast::Expr& e) {
    if (e.kind == ast::Expr::Kind::Conditional) {
        const std::optional<Type> first = type_of_place(c, first_arm_of(e));
        const std::optional<Type> second = type_of_place(c, e.operands.back());
        return first && second && same_shape(*first, *second) && !differ_in_range(*first, *second) ? first
                                                                                                   : std::nullopt;
    }
    const Unevaluated unevaluated(c);
    const Operand operand = evaluate(c, e);
    const auto* value = std::get_if<Value>(&operand);
    return value == nullptr || value->alias ? std::optional(type_of(operand)) : std::nullopt;
}

Value arm_of(Context& c, const ast::Expr& whole, const ast::Expr& arm, bool by_address) {
    if (by_address && arm.kind == ast::Expr::Kind::Conditional) return conditional(c, arm, true);
    if (by_address) return address_of(c, place_of(c, arm));
    if (c.discarded != &whole) return value_of(c, arm);
    discard(c, arm);
    return {};
}

}  // namespace

ir::Expr truth_of(Context& c, const ast::Expr& e) { return value_as(c, e, {Form::Bool}).parts[0]; }

void branch_on(Context& c, const ast::Expr& e, Label if_true, Label if_false) {
    const Inside inside(c, e.position);
    if (e.kind == ast::Expr::Kind::Prefix && e.text == "!") return branch_on(c, e.operands[0], if_false, if_true);
    if (e.kind != ast::Expr::Kind::Binary || (e.text != "&&" && e.text != "||"))
        return c.branch(truth_of(c, e), if_true, if_false);
    const Label second = c.label();
    branch_on(c, e.operands[0], e.text == "&&" ? second : if_true, e.text == "&&" ? if_false : second);
    c.bind(second);
    branch_on(c, e.operands[1], if_true, if_false);
}

Value outcome(Context& c, const std::string& name, const std::function<void(Label, Label)>& decide) {
    const Label if_true = c.label();
    const Label if_false = c.label();
    const Label end = c.label();
    decide(if_true, if_false);
    const int result = c.temporary(name, {ir::Kind::Bool});
    for (const bool holds : {true, false}) {
        c.bind(holds ? if_true : if_false);
        c.emit(ir::Assign{result, boolean(holds)});
        c.jump(end);
    }
    c.bind(end);
    return scalar({Form::Bool}, c.local(result));
}

Value logical(Context& c, const ast::Expr& e) {
    const bool both = e.text == "&&";
    const Label second = c.label();
    const Label settled = c.label();
    const Label end = c.label();
    ir::Expr left = truth_of(c, e.operands[0]);
    TentativeBranch branch(c, left, both ? second : settled, both ? settled : second);
    c.bind(second);
    ir::Expr right = truth_of(c, e.operands[1]);
    if (branch.withdraw())
        return scalar({Form::Bool}, apply(both ? ir::Op::And : ir::Op::Or, std::move(left), std::move(right)));

    const int result = c.temporary(c.text(e), {ir::Kind::Bool});
    c.emit(ir::Assign{result, std::move(right)});
    c.jump(end);
    c.bind(settled);
    c.emit(ir::Assign{result, boolean(!both)});
    c.bind(end);
    return scalar({Form::Bool}, c.local(result));
}

bool is_copied_place(Context& c, const ast::Expr& e) {
    switch (e.kind) {
        case ast::Expr::Kind::Dot: return is_copied_place(c, e.operands[0]);
        case ast::Expr::Kind::Comma: return is_copied_place(c, e.operands.back());
        case ast::Expr::Kind::Conditional:
            return type_of_place(c, e) || is_copied_place(c, first_arm_of(e)) || is_copied_place(c, e.operands.back());
        case ast::Expr::Kind::Prefix: return e.text == "++" || e.text == "--";
        default: return e.kind == ast::Expr::Kind::Assignment;
    }
}

Operand referent_of(Context& c, const ast::Expr& e, bool read_only) {
    if (e.kind == ast::Expr::Kind::Conditional && type_of_place(c, e)) {
        const Inside inside(c, e.position);
        Place place = dereference(c, conditional(c, e, true));
        place.name = c.text(e);
        return place;
    }
    if (!read_only && is_copied_place(c, e))
        c.fail("a reference to '{}' is not supported; name the variable or field itself, or use a pointer", c.text(e));
    return evaluate(c, e);
}

Value conditional(Context& c, const ast::Expr& e, bool by_address) {
    const Label first_arm = c.label();
    const Label second_arm = c.label();
    const Label first_done = c.label();
    const Label end = c.label();
    const bool is_discarded = c.discarded == &e && !by_address;
    const bool reuses_test = e.operands.size() == 2;
    if (reuses_test && by_address) c.fail("'?:' without its middle operand gives only a value; write the operand out");
    Value first = reuses_test ? value_of(c, e.operands[0]) : Value{};
    for (ir::Expr& part : first.parts) {
        part = simple(c, std::move(part), c.text(e.operands[0]));
        spend_on_copy(c, part);
    }
    ir::Expr test = reuses_test ? truth(c, first) : truth_of(c, e.operands[0]);
    TentativeBranch branch(c, test, first_arm, second_arm);
    c.bind(first_arm);
    if (!reuses_test) first = arm_of(c, e, e.operands[1], by_address);
    if (is_discarded) first = {};
    branch.jump(first_done);
    c.bind(second_arm);
    Value second = arm_of(c, e, e.operands.back(), by_address);
    if (first.type.is(Form::Void) && second.type.is(Form::Void)) {
        c.bind(first_done);
        return {};
    }

    const Type type = declared_at(c, common_type(c, first, second), &e);
    first = convert(c, std::move(first), type);
    second = convert(c, std::move(second), type);
    if (type.is(Form::List)) c.fail("'?:' cannot choose between Lists; use 'if'");
    if (first.parts.size() <= kCursorParts && branch.withdraw()) {
        if (first.parts.size() > 1) test = simple(c, test, c.text(e.operands[0]));
        for (std::size_t i = 0; i < first.parts.size(); ++i)
            first.parts[i] = select(test, first.parts[i], second.parts[i]);
        first.targets.merge(second.targets);
        return first;
    }
    const Place result = allocate_temporary(c, c.text(e), type);
    write(c, result, second, ir::Order::Plain);
    c.jump(end);
    c.bind(first_done);
    write(c, result, first, ir::Order::Plain);
    c.bind(end);
    return read(c, result, ir::Order::Plain);
}

}  // namespace smr::lower
