// Emitting code, and the limits that are counted on the way.
#include "frontend/pseudo/lower/context.h"

#include <algorithm>

#include "frontend/fold.h"
#include "frontend/limits.h"
#include "frontend/slots.h"

namespace smr::lower {

void Context::spend() {
    if (++work > limits::kWork) {
        exhausted = true;
        fail("the program is too large once its helpers are inlined; the limit is {} statements and operators",
             limits::kWork);
    }
}

void Context::emit(ir::Action action) {
    spend();
    if (in_lemma) fail("a lemma can read variables and fields, and cannot assign, loop, or index a local array");
    if (instructions + code.size() >= limits::kInstructions) {
        exhausted = true;
        fail("the program is too large once its helpers are inlined; the limit is {} instructions",
             limits::kInstructions);
    }
    for (const int* slot : {assigned_slot(action), updated_slot(action)}) {
        if (slot == nullptr) continue;
        for (const auto& [variable, use] : watched) {
            if (variable == *slot) next.outdated.insert(use);
        }
    }
    code.push_back({std::move(action), position, atomic});
    code.back().position.call = call;
}

void Context::note(Note::What what) {
    if (!in_lemma) notes.push_back({static_cast<int>(code.size()), position, std::move(what)});
}

Label Context::label() {
    labels.push_back(0);
    return static_cast<Label>(labels.size()) - 1;
}

void Context::bind(Label label) { labels[label] = static_cast<int>(code.size()); }

void Context::branch(ir::Expr condition, Label if_true, Label if_false) {
    if (condition.op == ir::Op::Constant) return jump(condition.value != 0 ? if_true : if_false);
    if (condition.op == ir::Op::Not) return branch(std::move(condition.operands[0]), if_false, if_true);
    emit(ir::Branch{std::move(condition), if_true, if_false});
}

void Context::check(ir::Expr condition, ir::Fault fault) {
    if (constant_of(condition) != 1 && !in_lemma) emit(ir::Check{std::move(condition), fault});
}

std::vector<ir::Instruction> Context::take_code() {
    for (ir::Instruction& instruction : code)
        for_each_destination(instruction.action, [&](int& to) { to = labels[to]; });
    labels.clear();
    found.notes.push_back(std::exchange(notes, {}));
    instructions += code.size();
    return std::exchange(code, {});
}

int Context::temporary(const std::string& name, ir::Type type) {
    spend();
    program.locals.push_back({name, type, 0, position, true});
    return static_cast<int>(program.locals.size()) - 1;
}

ir::Expr Context::copy(ir::Expr e, const std::string& name) {
    if (e.op == ir::Op::Constant || in_lemma) return e;
    const int variable = temporary(name, e.type);
    if (e.type.kind == ir::Kind::AddressSet) {
        emit(ir::SetCopy{variable, static_cast<int>(e.value)});
    } else {
        emit(ir::Assign{variable, std::move(e)});
    }
    return local(variable);
}

std::string Context::text(const ast::Expr& e) const {
    constexpr std::size_t kLongest = 48;
    return ast::spelling(unit, e.span, kLongest);
}

Inside::Inside(Context& c, Position position) : position_(c.position, position), depth_(c.depth, c.depth + 1) {
    c.spend();
    if (c.depth > limits::kInlinedNesting) {
        c.fail("with its helpers inlined, this is nested deeper than the limit of {} levels", limits::kInlinedNesting);
    }
}

AtomicBlock::AtomicBlock(Context& c, ir::Atomic marker) : c_(c), outer_(c.atomic) {
    if (!outer_ && !c.in_lemma) c.emit(marker);
    c.atomic = true;
}

Unevaluated::Unevaluated(Context& c)
    : c_(c),
      size_(c.code.size()),
      notes_(c.notes.size()),
      assumptions_(c.program.assumptions.size()),
      calls_(c.program.call_sites.size()) {}

Unevaluated::~Unevaluated() {
    c_.code.resize(size_);
    c_.notes.resize(notes_);
    c_.program.assumptions.resize(assumptions_);
    c_.program.call_sites.resize(calls_);
}

bool Unevaluated::reads_memory() const {
    return std::any_of(
        c_.code.begin() + static_cast<std::ptrdiff_t>(size_), c_.code.end(),
        [](const ir::Instruction& instruction) { return std::holds_alternative<ir::Load>(instruction.action); });
}

Activation::Activation(Context& c, int owner, std::optional<Place> self) : c_(c), holding_(c) {
    if (c.frames.size() > limits::kCallDepth)
        c.fail("calls are nested deeper than the limit of {}", limits::kCallDepth);
    c.frames.push_back({nullptr, owner, std::move(self), {Scope{}}, c.entry});
}

Activation::~Activation() {
    c_.entry = c_.frame().entry;
    c_.frames.pop_back();
}

}  // namespace smr::lower
