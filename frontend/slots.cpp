// Finds the slots by the names of the instructions' members, so that a new instruction is covered without a change.
#include "frontend/slots.h"

#include <type_traits>

namespace smr::lower {

void for_each_read(ir::Expr& e, const SlotVisitor& visit) {
    if (e.op == ir::Op::Local) {
        auto local = static_cast<int>(e.value);
        visit(local);
        e.value = local;
    }
    for (ir::Expr& operand : e.operands) for_each_read(operand, visit);
}

void for_each_read(ir::Action& action, const SlotVisitor& visit) {
    const auto in = [&](auto& part) {
        if constexpr (std::is_same_v<decltype(part), ir::Expr&>) {
            for_each_read(part, visit);
        } else if (part) {
            for_each_read(*part, visit);
        }
    };
    std::visit(
        [&](auto& a) {
            if constexpr (requires { a.value; }) in(a.value);
            if constexpr (requires { a.condition; }) in(a.condition);
            if constexpr (requires { a.pointer; }) in(a.pointer);
            if constexpr (requires { a.element; }) in(a.element);
            if constexpr (requires { a.elements; }) in(a.elements);
            if constexpr (requires { a.set; }) visit(a.set);
            if constexpr (requires { a.arguments; }) {
                for (ir::Expr& argument : a.arguments) in(argument);
            }
            if constexpr (requires { a.place; }) {
                if (a.place.storage == ir::Storage::Local) visit(a.place.variable);
                in(a.place.base);
                in(a.place.index);
            }
        },
        action);
}

void for_each_destination(ir::Action& action, const SlotVisitor& visit) {
    if (auto* jump = std::get_if<ir::Jump>(&action)) visit(jump->to);
    if (auto* take = std::get_if<ir::SetTake>(&action)) visit(take->if_empty);
    if (auto* branch = std::get_if<ir::Branch>(&action)) {
        visit(branch->if_true);
        visit(branch->if_false);
    }
    if (auto* choose = std::get_if<ir::Choose>(&action)) {
        for (int& arm : choose->arms) visit(arm);
    }
}

int* assigned_slot(ir::Action& action) {
    return std::visit(
        [](auto& a) -> int* {
            if constexpr (requires { a.target; }) return &a.target;
            return nullptr;
        },
        action);
}

int* updated_slot(ir::Action& action) {
    if (auto* update = std::get_if<ir::SetUpdate>(&action)) return &update->set;
    if (auto* take = std::get_if<ir::SetTake>(&action)) return &take->set;
    auto* store = std::get_if<ir::Store>(&action);
    return store != nullptr && store->place.storage == ir::Storage::Local ? &store->place.variable : nullptr;
}

bool falls_through(const ir::Action& action) {
    return !std::holds_alternative<ir::Jump>(action) && !std::holds_alternative<ir::Branch>(action) &&
           !std::holds_alternative<ir::Choose>(action) && !std::holds_alternative<ir::Return>(action);
}

}  // namespace smr::lower
