// Follows every assignment until nothing changes.
#include "frontend/pseudo/analysis/origins.h"

#include <utility>

namespace smr::lower {

OriginAnalysis::OriginAnalysis(const ir::Program& program, const std::set<int>& static_objects)
    : static_objects_(static_objects),
      variables_{std::vector<Origins>(program.locals.size()), std::vector<Origins>(program.globals.size()),
                 std::vector<Origins>(program.fields.size())} {
    while (std::exchange(changed_, false)) {
        for (const ir::Procedure* procedure : ir::procedures(program)) {
            for (const ir::Instruction& instruction : procedure->code) follow(program, instruction.action);
        }
    }
}

Origins OriginAnalysis::of(const ir::Expr& pointer) const {
    if (pointer.type.kind != ir::Kind::Pointer) return {};
    if (pointer.op == ir::Op::Local) return variables_[0][pointer.value];
    Origins all;
    for (const ir::Expr& operand : pointer.operands) {
        Origins part = of(operand);
        all.kinds.merge(part.kinds);
        all.marked = all.marked || part.marked;
    }
    // A mark on null hides no object.
    if (pointer.op == ir::Op::Mark) all.marked = pointer.operands[0].op != ir::Op::Constant;
    if (pointer.op == ir::Op::Unmark) all.marked = false;
    return all;
}

void OriginAnalysis::flow(const Origins& from, Origins& to) {
    if (&from == &to) return;
    const std::size_t before = to.kinds.size();
    to.kinds.insert(from.kinds.begin(), from.kinds.end());
    changed_ = changed_ || to.kinds.size() > before || (from.marked && !to.marked);
    to.marked = to.marked || from.marked;
}

void OriginAnalysis::follow(const ir::Program& program, const ir::Action& action) {
    if (const auto* a = std::get_if<ir::Assign>(&action)) flow(of(a->value), local(a->target));
    if (const auto* a = std::get_if<ir::Load>(&action)) flow(at(a->place.storage, a->place.variable), local(a->target));
    if (const auto* a = std::get_if<ir::Store>(&action)) flow(of(a->value), at(a->place.storage, a->place.variable));
    if (const auto* a = std::get_if<ir::New>(&action)) flow({{kind_of(*a)}}, local(a->target));
    if (const auto* a = std::get_if<ir::SetUpdate>(&action)) flow({of(a->element).kinds}, local(a->set));
    if (const auto* a = std::get_if<ir::SetCopy>(&action)) flow(local(a->set), local(a->target));
    if (const auto* a = std::get_if<ir::SetTake>(&action)) flow(local(a->set), local(a->target));
    if (const auto* a = std::get_if<ir::Event>(&action); a != nullptr && a->callback >= 0)
        flow({of(a->arguments[0]).kinds}, local(program.callbacks[a->callback].parameters[0]));
}

}  // namespace smr::lower
