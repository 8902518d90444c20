// What each instruction reads, writes and leads to.
#include "verifier/semantics/flow.h"

#include <type_traits>
#include <utility>
#include <variant>

namespace smr::flow {
namespace {

template <class Action, class... Kinds>
constexpr bool kIsOneOf = (std::is_same_v<std::remove_cvref_t<Action>, Kinds> || ...);

/// Serves const and mutable actions alike.
template <class Action, class Visit>
void visit_expressions(Action& action, const Visit& visit) {
    std::visit(
        [&](auto& a) {
            using A = decltype(a);
            if constexpr (kIsOneOf<A, ir::Load, ir::Store>) {
                if (a.place.base) visit(*a.place.base);
                if (a.place.index) visit(*a.place.index);
            }
            if constexpr (kIsOneOf<A, ir::Assign, ir::Store>) visit(a.value);
            if constexpr (kIsOneOf<A, ir::Branch, ir::Assume, ir::Check, ir::Lemma>) visit(a.condition);
            if constexpr (kIsOneOf<A, ir::Free>) visit(a.pointer);
            if constexpr (kIsOneOf<A, ir::New>) {
                if (a.elements) visit(*a.elements);
            }
            if constexpr (kIsOneOf<A, ir::SetUpdate, ir::SetContains>) visit(a.element);
            if constexpr (kIsOneOf<A, ir::Event>) {
                for (auto& argument : a.arguments) visit(argument);
            }
            if constexpr (kIsOneOf<A, ir::Return>) {
                if (a.value) visit(*a.value);
            }
        },
        action);
}

}  // namespace

std::vector<int> successors(const Model& model, int pc) {
    using Targets = std::vector<int>;
    const bool in_init = pc < model.start;
    return std::visit(Overloaded{
                          [](const ir::Jump& a) { return Targets{a.to}; },
                          [](const ir::Branch& a) {
                              return Targets{a.if_true, a.if_false};
                          },
                          [](const ir::Choose& a) { return a.arms; },
                          [&](const ir::SetTake& a) {
                              return Targets{pc + 1, a.if_empty};
                          },
                          [&](const ir::Return&) { return in_init ? Targets{} : Targets{model.idle}; },
                          [&](const auto&) { return Targets{pc + 1}; },
                      },
                      model.code[pc].action);
}

std::vector<bool> reachable(const Model& model, const std::vector<int>& roots) {
    std::vector<bool> seen(model.code.size());
    std::vector<int> pending = roots;
    while (!pending.empty()) {
        const int pc = pending.back();
        pending.pop_back();
        if (seen[pc]) continue;
        seen[pc] = true;
        for (const int next : successors(model, pc)) pending.push_back(next);
    }
    return seen;
}

void for_each_target(ir::Action& action, const std::function<void(int&)>& visit) {
    std::visit(Overloaded{
                   [&](ir::Jump& a) { visit(a.to); },
                   [&](ir::Branch& a) {
                       visit(a.if_true);
                       visit(a.if_false);
                   },
                   [&](ir::Choose& a) {
                       for (int& arm : a.arms) visit(arm);
                   },
                   [&](ir::SetTake& a) { visit(a.if_empty); },
                   [](auto&) {},
               },
               action);
}

std::vector<const ir::Expr*> expressions(const ir::Action& action) {
    std::vector<const ir::Expr*> found;
    visit_expressions(action, [&](const ir::Expr& e) { found.push_back(&e); });
    return found;
}

void edit_expressions(ir::Action& action, const std::function<void(ir::Expr&)>& edit) {
    visit_expressions(action, edit);
}

void for_each_part(const ir::Expr& expression, const std::function<void(const ir::Expr&)>& visit) {
    visit(expression);
    for (const ir::Expr& operand : expression.operands) for_each_part(operand, visit);
}

const ir::Place* place_of(const ir::Action& action) {
    if (const auto* load = std::get_if<ir::Load>(&action)) return &load->place;
    if (const auto* store = std::get_if<ir::Store>(&action)) return &store->place;
    return nullptr;
}

bool is_hidden(const ir::Program& program, const ir::Action& action) {
    const ir::Place* place = place_of(action);
    if (place == nullptr || place->storage == ir::Storage::Local) return false;
    const auto& variables = place->storage == ir::Storage::Field ? program.fields : program.globals;
    return variables[place->variable].hidden || variables[place->variable].ghost;
}

std::vector<int> reads(const ir::Action& action) {
    std::vector<int> locals;
    for (const ir::Expr* expression : expressions(action)) {
        for_each_part(*expression, [&](const ir::Expr& e) {
            if (e.op == ir::Op::Local) locals.push_back(static_cast<int>(e.value));
        });
    }
    std::visit(
        [&](const auto& a) {
            using A = decltype(a);
            if constexpr (kIsOneOf<A, ir::SetCopy, ir::SetContains, ir::SetTake>) locals.push_back(a.set);
            if constexpr (kIsOneOf<A, ir::SetUpdate>) {
                if (a.how != ir::SetUpdate::How::Clear) locals.push_back(a.set);
            }
            if constexpr (kIsOneOf<A, ir::Load>) {
                if (a.place.storage == ir::Storage::Local) locals.push_back(a.place.variable);
            }
        },
        action);
    return locals;
}

std::optional<int> written(const ir::Action& action) {
    return std::visit(
        [](const auto& a) {
            std::optional<int> local;
            if constexpr (requires { a.target; }) local = a.target;
            if constexpr (kIsOneOf<decltype(a), ir::SetUpdate>) local = a.set;
            if constexpr (kIsOneOf<decltype(a), ir::Store>) {
                if (a.place.storage == ir::Storage::Local) local = a.place.variable;
            }
            return local;
        },
        action);
}

void collect_locals(const ir::Action& action, std::set<int>& locals) {
    for (const int local : reads(action)) locals.insert(local);
    if (const auto local = written(action)) locals.insert(*local);
}

std::vector<ir::Action> zeroing(const ir::Variable& variable, int local) {
    std::vector<ir::Action> actions;
    const ir::Expr zero{ir::Op::Constant, variable.type};
    if (variable.type.kind == ir::Kind::AddressSet) {
        actions.emplace_back(ir::SetUpdate{ir::SetUpdate::How::Clear, local, {ir::Op::Constant, {ir::Kind::Pointer}}});
    } else if (variable.length == 0) {
        actions.emplace_back(ir::Assign{local, zero});
    }
    for (int i = 0; i < variable.length; ++i) {
        const ir::Expr index{ir::Op::Constant, {ir::Kind::Int}, i};
        actions.emplace_back(ir::Store{{ir::Storage::Local, local, std::nullopt, index}, zero});
    }
    return actions;
}

void rename_locals(ir::Expr& expression, const std::vector<int>& renamed) {
    if (expression.op == ir::Op::Local) expression.value = renamed[expression.value];
    for (ir::Expr& operand : expression.operands) rename_locals(operand, renamed);
}

void rename_locals(ir::Action& action, const std::vector<int>& renamed) {
    visit_expressions(action, [&](ir::Expr& e) { rename_locals(e, renamed); });
    std::visit(
        [&](auto& a) {
            if constexpr (requires { a.target; }) a.target = renamed[a.target];
            if constexpr (requires { a.set; }) a.set = renamed[a.set];
            if constexpr (requires { a.place; }) {
                if (a.place.storage == ir::Storage::Local) a.place.variable = renamed[a.place.variable];
            }
        },
        action);
}

void rewrite(Model& model, const std::function<std::vector<ir::Action>(int pc)>& replacement) {
    std::vector<ir::Instruction> code;
    std::vector<int> operation;
    std::vector<int> moved;
    for (int pc = 0; pc < std::ssize(model.code); ++pc) {
        moved.push_back(static_cast<int>(code.size()));
        for (ir::Action& action : replacement(pc)) {
            code.push_back({std::move(action), model.code[pc].position, model.code[pc].atomic});
            operation.push_back(model.operation[pc]);
        }
    }
    for (int pc = 0; pc < std::ssize(code); ++pc) {
        for_each_target(code[pc].action, [&](int& target) { target = target == kFollowing ? pc + 1 : moved[target]; });
    }
    model.code = std::move(code);
    model.operation = std::move(operation);
    for (int* entry : {&model.init, &model.start, &model.idle}) *entry = moved[*entry];
}

}  // namespace smr::flow
