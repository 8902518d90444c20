// Statements to jumps and branches.
#include "frontend/pseudo/expressions/integers.h"

namespace smr::lower {
namespace {

using StmtKind = ast::Stmt::Kind;

void close_at_end(Context& c, BlockScope& scope, const ast::Stmt& s) {
    const Setting position(c.position, c.unit.tokens[s.span.last].position);
    scope.close();
}

void scoped(Context& c, const ast::Stmt& s) {
    BlockScope scope(c);
    lower(c, s);
    close_at_end(c, scope, s);
}

void lower_block(Context& c, const ast::Stmt& s) {
    BlockScope scope(c);
    for (const ast::Stmt& inner : s.body) lower(c, inner);
    close_at_end(c, scope, s);
}

void lower_if(Context& c, const ast::Stmt& s) {
    const Label then = c.label();
    const Label otherwise = c.label();
    const Label end = c.label();
    branch_on(c, *s.expr, then, otherwise);
    c.bind(then);
    scoped(c, s.body[0]);
    c.jump(end);
    c.bind(otherwise);
    if (s.body.size() > 1) scoped(c, s.body[1]);
    c.bind(end);
}

/// The labels of a loop, which `break` and `continue` find for as long as it lives.
struct LoopLabels {
    explicit LoopLabels(Context& c)
        : frame(c.frame()), head(c.label()), body(c.label()), next(c.label()), end(c.label()) {
        frame.breaks.push_back({end, c.entry});
        frame.continues.push_back({next, c.entry});
    }
    ~LoopLabels() {
        frame.breaks.pop_back();
        frame.continues.pop_back();
    }

    Frame& frame;
    Label head, body, next, end;
};

void lower_loop(Context& c, const ast::Stmt& s) {
    const LoopLabels loop(c);
    c.bind(loop.head);
    if (s.kind == StmtKind::While && s.expr) branch_on(c, *s.expr, loop.body, loop.end);
    c.bind(loop.body);
    scoped(c, s.body[0]);
    c.bind(loop.next);
    if (s.step) discard(c, *s.step);
    if (s.kind == StmtKind::DoWhile) branch_on(c, *s.expr, loop.head, loop.end);
    c.jump(loop.head);
    c.bind(loop.end);
}

void range_body(Context& c, const ast::Stmt& s, const Operand& element) {
    BlockScope scope(c);
    declare_bound(c, std::get<ast::Variable>(s.declarations[0].what), element);
    scoped(c, s.body[0]);
    close_at_end(c, scope, s);
}

void range_over_list(Context& c, const ast::Stmt& s, const Value& list) {
    const int rest = c.temporary("rest of " + c.text(*s.expr), scalar_type(list.type));
    write(c, {list.type, "", {{{ir::Storage::Local, -1, rest}}}}, list, ir::Order::Plain);
    const Type pointer{Form::Address, list.type.record};
    const int element = c.temporary(s.label, scalar_type(pointer));
    const LoopLabels loop(c);
    c.bind(loop.next);
    c.emit(ir::SetTake{element, rest, loop.end});
    range_body(c, s, scalar(pointer, c.local(element)));
    c.jump(loop.next);
    c.bind(loop.end);
}

/// The loop runs over a snapshot, and one in C++ over the set itself.
void note_changes(Context& c, const Operand& range, std::size_t first) {
    const auto* set = std::get_if<Place>(&range);
    if (set == nullptr || !set->type.standard) return;
    for (std::size_t pc = first; pc < c.code.size(); ++pc) {
        const auto* update = std::get_if<ir::SetUpdate>(&c.code[pc].action);
        const auto* copy = std::get_if<ir::SetCopy>(&c.code[pc].action);
        const int changed = update != nullptr ? update->set : copy != nullptr ? copy->target : -1;
        for (const Location& location : set->locations) {
            if (location.target.first != changed) continue;
            const Setting position(c.position, c.code[pc].position);
            c.assume("set-iteration", "a change to '{}' does not disturb the loop that runs over it", set->name);
        }
    }
}

void range_over_array(Context& c, const ast::Stmt& s, const Place& array) {
    const int index = c.temporary("index of " + s.label, {ir::Kind::Int});
    c.emit(ir::Assign{index, number(0)});
    const LoopLabels loop(c);
    c.bind(loop.head);
    c.branch(apply(ir::Op::Less, c.local(index), number(array.type.length)), loop.body, loop.end);
    c.bind(loop.body);
    range_body(c, s, element_of(c, array, c.local(index)));
    c.bind(loop.next);
    c.emit(ir::Assign{index, apply(ir::Op::Add, c.local(index), number(1))});
    c.jump(loop.head);
    c.bind(loop.end);
}

void lower_range(Context& c, const ast::Stmt& s) {
    BlockScope scope(c);
    Operand range = evaluate(c, *s.expr);
    push_entry(c, {Entry::Kind::Alias, Place{{}, s.label}});
    if (type_of(range).is(Form::List)) {
        const std::size_t first = c.code.size();
        range_over_list(c, s, read(c, range));
        note_changes(c, range, first);
    } else if (type_of(range).is(Form::Array)) {
        range_over_array(c, s, hold(c, as_place(c, std::move(range), *s.expr), {&s, 0}));
    } else {
        c.fail("a range 'for' runs over a List or an array, and '{}' is a '{}'", c.text(*s.expr),
               describe(c, type_of(range)));
    }
    scope.close();
}

void collect_cases(const ast::Stmt& s, std::vector<const ast::Stmt*>& cases) {
    if (s.kind == StmtKind::Case) cases.push_back(&s);
    if (s.kind == StmtKind::Switch) return;
    for (const ast::Stmt& inner : s.body) collect_cases(inner, cases);
}

std::int64_t case_value(Context& c, const ast::Expr& e, const Type& type) {
    return convert(c, typed_constant(c, e, "the value of a case"), type).parts[0].value;
}

void lower_switch(Context& c, const ast::Stmt& s) {
    const Value subject = number_of(c, *s.expr);
    const ir::Expr value = simple(c, as_number(c, subject), c.text(*s.expr));
    std::vector<const ast::Stmt*> cases;
    collect_cases(s.body[0], cases);
    const Label end = c.label();
    Label fallback = end;
    std::set<std::optional<std::int64_t>> seen;
    for (const ast::Stmt* arm : cases) {
        const Label taken = c.label();
        const Label other = c.label();
        c.frame().cases.insert_or_assign(arm, PendingJump{taken, c.entry, arm->position, c.atomic});
        const auto label = arm->expr ? std::optional(case_value(c, *arm->expr, promoted(subject.type))) : std::nullopt;
        if (!seen.insert(label).second) throw InputError(c.source, arm->position, "this case occurs twice");
        if (label) c.branch(apply(ir::Op::Equal, value, number(*label)), taken, other);
        if (!label) fallback = taken;
        c.bind(other);
    }
    c.jump(fallback);
    c.frame().breaks.push_back({end, c.entry});
    lower(c, s.body[0]);
    c.frame().breaks.pop_back();
    c.bind(end);
}

void lower_case(Context& c, const ast::Stmt& s) {
    const auto jump = c.frame().cases.extract(&s);
    if (!jump) c.fail("this case is outside any 'switch'");
    land(c, {jump.mapped()});
}

void leave_loop(Context& c, const std::vector<Destination>& destinations, const char* word) {
    if (destinations.empty()) c.fail("'{}' is outside any loop", word);
    travel(c, destinations.back());
}

void lower_atomic(Context& c, const ast::Stmt& s) {
    BlockScope scope(c);
    push_entry(c, {Entry::Kind::Atomic});
    {
        const AtomicBlock step(c);
        lower(c, s.body[0]);
    }
    scope.close();
}

void lower_choose(Context& c, const ast::Stmt& s) {
    const Label end = c.label();
    std::vector<Label> arms(s.body.size());
    for (Label& arm : arms) arm = c.label();
    if (arms.size() > 1) c.emit(ir::Choose{arms});
    for (std::size_t i = 0; i < arms.size(); ++i) {
        c.bind(arms[i]);
        lower(c, s.body[i]);
        c.jump(end);
    }
    c.bind(end);
}

}  // namespace

void lower(Context& c, const ast::Stmt& s) {
    const Inside inside(c, s.position);
    switch (s.kind) {
        case StmtKind::Block: return lower_block(c, s);
        case StmtKind::Evaluate: return discard(c, *s.expr);
        case StmtKind::If: return lower_if(c, s);
        case StmtKind::Switch: return lower_switch(c, s);
        case StmtKind::Case: return lower_case(c, s);
        case StmtKind::While:
        case StmtKind::DoWhile: return lower_loop(c, s);
        case StmtKind::Range: return lower_range(c, s);
        case StmtKind::Break: return leave_loop(c, c.frame().breaks, "break");
        case StmtKind::Continue: return leave_loop(c, c.frame().continues, "continue");
        case StmtKind::Return: return lower_return(c, s);
        case StmtKind::Goto: return lower_goto(c, s);
        case StmtKind::Label: return lower_label(c, s);
        case StmtKind::Atomic: return lower_atomic(c, s);
        case StmtKind::Choose: return lower_choose(c, s);
        case StmtKind::Declare:
            for (const ast::Declaration& declaration : s.declarations) declare_local(c, declaration);
    }
}

Value statement_expression(Context& c, const ast::Expr& e) {
    BlockScope scope(c);
    push_entry(c, {Entry::Kind::Expression});
    // Its labels are its own, since its code may be dropped or made several times.
    const Setting labels(c.frame().labels, c.frame().labels);
    const std::size_t locals = c.program.locals.size();
    Value value;
    for (const ast::Stmt& s : e.block->body) {
        if (&s == &e.block->body.back() && s.kind == StmtKind::Evaluate && c.discarded != &e) {
            value = hold(c, value_of(c, *s.expr), {&e, 0}, c.text(*s.expr));
            value.alias.reset();
        } else {
            lower(c, s);
        }
    }
    scope.close();
    note_escape(c, value, locals);
    return value;
}

}  // namespace smr::lower
