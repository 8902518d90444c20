// The shape of the graph.
#include <algorithm>
#include <type_traits>

#include "frontend/clang/simplify/expressions.h"
#include "frontend/clang/simplify/simplify.h"
#include "frontend/slots.h"

namespace smr::compiled {
namespace {

using Code = std::vector<ir::Instruction>;

bool takes_from_set(const Code& block) { return std::holds_alternative<ir::SetTake>(block[0].action); }

void retarget(Code& block, const std::function<void(int&)>& visit) {
    if (takes_from_set(block)) lower::for_each_destination(block[0].action, visit);
    lower::for_each_destination(block.back().action, visit);
}

/// The condition of a Check or Assume, or null.
ir::Expr* demand_of(ir::Action& action) {
    if (auto* check = std::get_if<ir::Check>(&action)) return &check->condition;
    auto* assume = std::get_if<ir::Assume>(&action);
    return assume != nullptr ? &assume->condition : nullptr;
}

bool fails(ir::Instruction& instruction) {
    const ir::Expr* demand = demand_of(instruction.action);
    return demand != nullptr && constant_of(*demand) == 0;
}

void drop_constant_demands(Code& block) {
    std::erase_if(block, [](ir::Instruction& each) {
        const ir::Expr* demand = demand_of(each.action);
        return demand != nullptr && constant_of(*demand) == 1;
    });
    const auto failing = std::find_if(block.begin(), block.end(), fails);
    if (failing == block.end()) return;
    block.erase(failing + 1, block.end() - 1);
    block.back().action = ir::Return{};
}

/// `if (!c) fail();` becomes a check of `c`.
void decide_branch(Graph& graph, int index) {
    Code& block = graph[index];
    const auto* found = std::get_if<ir::Branch>(&block.back().action);
    if (found == nullptr) return;
    ir::Branch branch = *found;
    if (branch.condition.op == ir::Op::Not) branch = {branch.condition.operands[0], branch.if_false, branch.if_true};
    block.back().action = branch;
    if (branch.condition.op == ir::Op::Constant || branch.if_true == branch.if_false) {
        block.back().action = ir::Jump{constant_of(branch.condition) == 0 ? branch.if_false : branch.if_true};
        return;
    }
    for (const bool arm : {false, true}) {
        ir::Instruction first = graph[arm ? branch.if_true : branch.if_false][0];
        // To wait in one arm is not to wait for the other.
        const auto* assume = std::get_if<ir::Assume>(&first.action);
        if (!fails(first) || (assume != nullptr && assume->waits)) continue;
        *demand_of(first.action) = arm ? make(ir::Op::Not, branch.condition) : branch.condition;
        first.atomic = block.back().atomic;
        block.back().action = ir::Jump{arm ? branch.if_false : branch.if_true};
        block.insert(block.end() - 1, std::move(first));
        return;
    }
}

/// `x = p == null ? null : p`, as a cast to a base class has it, is `x = p`.
void skip_needless_test(Graph& graph, int index) {
    const auto* branch = std::get_if<ir::Branch>(&graph[index].back().action);
    if (branch == nullptr || branch->condition.op != ir::Op::Equal) return;
    const auto lone_assignment = [&](int block) {
        const bool jumps = graph[block].size() == 2 && std::holds_alternative<ir::Jump>(graph[block][1].action);
        return jumps ? std::get_if<ir::Assign>(&graph[block][0].action) : nullptr;
    };
    const ir::Assign* if_equal = lone_assignment(branch->if_true);
    if (if_equal == nullptr) return;
    const int join = successors(graph[branch->if_true])[0];
    ir::Expr otherwise{ir::Op::Local, branch->condition.operands[0].type, if_equal->target};
    if (join != branch->if_false) {
        const ir::Assign* other = lone_assignment(branch->if_false);
        if (other == nullptr || other->target != if_equal->target || successors(graph[branch->if_false])[0] != join)
            return;
        otherwise = other->value;
    }
    const std::vector<ir::Expr>& sides = branch->condition.operands;
    const ir::Expr one = replaced(if_equal->value, sides[0], sides[1]);
    const ir::Expr two = replaced(otherwise, sides[0], sides[1]);
    const bool are_same = one == two || (one.op == ir::Op::Constant && two.op == one.op && one.value == two.value);
    if (are_same) graph[index].back().action = ir::Jump{branch->if_false};
}

void order_blocks(Graph& graph) {
    std::vector<int> order;
    std::vector<bool> seen(graph.size());
    std::vector<std::pair<int, std::vector<int>>> stack{{0, successors(graph[0])}};
    seen[0] = true;
    while (!stack.empty()) {
        std::vector<int>& rest = stack.back().second;
        if (rest.empty()) {
            order.push_back(stack.back().first);
            stack.pop_back();
            continue;
        }
        const int next = rest.back();
        rest.pop_back();
        if (!seen[next]) stack.emplace_back(next, successors(graph[next]));
        seen[next] = true;
    }
    std::reverse(order.begin(), order.end());
    std::vector<int> moved(graph.size());
    Graph result;
    for (const int block : order) {
        moved[block] = static_cast<int>(result.size());
        result.push_back(std::move(graph[block]));
    }
    for (Code& block : result) retarget(block, [&](int& to) { to = moved[to]; });
    graph = std::move(result);
}

void join_blocks(Graph& graph) {
    std::vector<int> ways(graph.size());
    ways[0] = 1;
    for (const Code& block : graph) {
        for (const int next : successors(block)) ++ways[next];
    }
    for (int index = 0; index < std::ssize(graph); ++index) {
        Code& block = graph[index];
        while (const auto* jump = std::get_if<ir::Jump>(&block.back().action)) {
            Code& next = graph[jump->to];
            if (ways[jump->to] != 1 || jump->to == index || takes_from_set(block) || takes_from_set(next)) break;
            block.pop_back();
            block.insert(block.end(), std::make_move_iterator(next.begin()), std::make_move_iterator(next.end()));
            next = {{ir::Return{}}};
        }
    }
}

}  // namespace

std::vector<int> successors(const Code& block) {
    std::vector<int> next;
    const ir::Action& last = block.back().action;
    if (const auto* jump = std::get_if<ir::Jump>(&last)) next = {jump->to};
    if (const auto* branch = std::get_if<ir::Branch>(&last)) next = {branch->if_true, branch->if_false};
    if (const auto* choose = std::get_if<ir::Choose>(&last)) next = choose->arms;
    if (const auto* take = std::get_if<ir::SetTake>(&block[0].action)) next.push_back(take->if_empty);
    return next;
}

void for_each_expression(ir::Action& action, const std::function<void(ir::Expr&)>& visit) {
    const auto in = [&](auto& part) {
        if constexpr (std::is_same_v<decltype(part), ir::Expr&>) {
            visit(part);
        } else if (part) {
            visit(*part);
        }
    };
    std::visit(
        [&](auto& a) {
            if constexpr (requires { a.value; }) in(a.value);
            if constexpr (requires { a.condition; }) in(a.condition);
            if constexpr (requires { a.pointer; }) in(a.pointer);
            if constexpr (requires { a.element; }) in(a.element);
            if constexpr (requires { a.elements; }) in(a.elements);
            if constexpr (requires { a.arguments; }) std::for_each(a.arguments.begin(), a.arguments.end(), visit);
            if constexpr (requires { a.place; }) {
                in(a.place.base);
                in(a.place.index);
            }
        },
        action);
}

void straighten(Graph& graph) {
    for (std::size_t size = 0; size != graph.size();) {
        size = graph.size();
        for (Code& block : graph) drop_constant_demands(block);
        for (Code& block : graph) {
            retarget(block, [&](int& to) {
                for (std::size_t hops = 0; hops < size && std::holds_alternative<ir::Jump>(graph[to][0].action);
                     ++hops) {
                    to = std::get<ir::Jump>(graph[to][0].action).to;
                }
            });
        }
        for (int index = 0; index < std::ssize(graph); ++index) {
            decide_branch(graph, index);
            skip_needless_test(graph, index);
        }
        order_blocks(graph);
        join_blocks(graph);
        order_blocks(graph);
    }
}

Code linear(const Graph& graph) {
    Code code;
    std::vector<int> starts;
    for (const Code& block : graph) {
        starts.push_back(static_cast<int>(code.size()));
        const auto* jump = std::get_if<ir::Jump>(&block.back().action);
        const bool falls = jump != nullptr && jump->to == std::ssize(starts);
        code.insert(code.end(), block.begin(), block.end() - (falls ? 1 : 0));
    }
    for (ir::Instruction& instruction : code) {
        lower::for_each_destination(instruction.action, [&](int& to) { to = starts[to]; });
    }
    return code;
}

void simplify(Graph& graph, const Surroundings& around) {
    // Any number of rounds gives right code.
    constexpr int kMostRounds = 24;
    straighten(graph);
    remove_dead(graph, around);
    for (int round = 0; round < kMostRounds; ++round) {
        bool changed = propagate(graph, around);
        straighten(graph);
        changed = remove_dead(graph, around) || changed;
        if (!changed) break;
    }
    straighten(graph);
}

}  // namespace smr::compiled
