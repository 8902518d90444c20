// Operands are evaluated from left to right, and compilers choose other orders. Two reads of shared memory are taken
// in the order in which they are written; an operand that changes or frees what another one uses is listed.
#include <algorithm>

#include "frontend/pseudo/lower/lower.h"
#include "frontend/slots.h"

namespace smr::lower {

Unsequenced::Unsequenced(Context& c)
    : c_(c), start_(c.code.size()), locals_(static_cast<int>(c.program.locals.size())) {}

Unsequenced::Effects Unsequenced::effects_of(Operand result) {
    Effects effects;
    const auto add_to = [&](std::set<Cell>& cells, int local) {
        if (local < locals_ && !c_.program.locals[local].temporary) cells.emplace(ir::Storage::Local, local);
    };
    const SlotVisitor reads = [&](int& local) { add_to(effects.reads, local); };
    std::set<std::int64_t> allocated;
    const auto access = [&](const ir::Place& place, std::set<Cell>& cells) {
        const bool is_new = place.base && place.base->op == ir::Op::Local && allocated.contains(place.base->value);
        if (place.storage == ir::Storage::Local || is_new) return;
        cells.emplace(place.storage, place.variable);
        effects.on_heap = effects.on_heap || place.base;
    };
    for (; start_ < c_.code.size(); ++start_) {
        ir::Action& action = c_.code[start_].action;
        for_each_read(action, reads);
        for (const int* slot : {assigned_slot(action), updated_slot(action)}) {
            if (slot != nullptr) add_to(effects.writes, *slot);
        }
        if (const auto* load = std::get_if<ir::Load>(&action)) access(load->place, effects.reads);
        if (const auto* store = std::get_if<ir::Store>(&action)) access(store->place, effects.writes);
        if (const auto* allocation = std::get_if<ir::New>(&action)) allocated.insert(allocation->target);
        if (const auto* assign = std::get_if<ir::Assign>(&action)) {
            const bool is_new = assign->value.op == ir::Op::Local && allocated.contains(assign->value.value);
            is_new ? void(allocated.insert(assign->target)) : void(allocated.erase(assign->target));
        }
        if (const auto* load = std::get_if<ir::Load>(&action)) allocated.erase(load->target);
        const auto* event = std::get_if<ir::Event>(&action);
        if (std::holds_alternative<ir::Free>(action) || (event != nullptr && event->name == "retire"))
            effects.releases = true;
    }
    if (auto* value = std::get_if<Value>(&result)) {
        for (ir::Expr& part : value->parts) for_each_read(part, reads);
        return effects;
    }
    for (Location& location : std::get<Place>(result).locations) {
        if (location.base) for_each_read(*location.base, reads);
        if (location.index) for_each_read(*location.index, reads);
    }
    return effects;
}

bool Unsequenced::disturbs(const Effects& first, const Effects& second) {
    const auto is_used = [&](const Cell& cell) { return second.reads.contains(cell) || second.writes.contains(cell); };
    return (first.releases && second.on_heap) || std::any_of(first.writes.begin(), first.writes.end(), is_used);
}

void Unsequenced::next(const Operand& result) {
    Effects last = effects_of(result);
    if (disturbs(earlier_, last) || disturbs(last, earlier_)) {
        c_.assume("evaluation-order",
                  "operands are evaluated from left to right, and the right side of an assignment first, though one of "
                  "them changes or frees what another uses");
    }
    earlier_.reads.merge(last.reads);
    earlier_.writes.merge(last.writes);
    earlier_.on_heap = earlier_.on_heap || last.on_heap;
    earlier_.releases = earlier_.releases || last.releases;
}

}  // namespace smr::lower
