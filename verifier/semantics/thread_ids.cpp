// Threads take the numbers 0, 1, ... as they start. No more start than the arrays that those numbers index have room
// for.
#include "verifier/semantics/thread_ids.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "automata/events.h"
#include "verifier/semantics/flow.h"
#include "verifier/semantics/splice.h"
#include "verifier/semantics/step.h"

namespace smr {
namespace {

std::optional<int> only_integer(const ir::Program& program, const ir::Procedure& operation) {
    const auto is_integer = [&](int local) { return program.locals[local].type.kind == ir::Kind::Int; };
    if (std::ranges::count_if(operation.parameters, is_integer) != 1) return std::nullopt;
    return *std::ranges::find_if(operation.parameters, is_integer);
}

/// By how much the expression grows from one thread to the next, given that for some locals.
std::int64_t stride_of(const ir::Expr& e, const std::map<int, std::int64_t>& strides) {
    if (e.op == ir::Op::Local)
        return strides.contains(static_cast<int>(e.value)) ? strides.at(static_cast<int>(e.value)) : 0;
    if (e.op == ir::Op::Add) return std::max(stride_of(e.operands[0], strides), stride_of(e.operands[1], strides));
    if (e.op != ir::Op::Multiply) return 0;
    for (const int side : {0, 1}) {
        const ir::Expr& factor = e.operands[side];
        if (factor.op == ir::Op::Constant && factor.value <= ir::kMaxVal) {
            return std::min(factor.value * stride_of(e.operands[1 - side], strides), ir::kMaxVal);
        }
    }
    return 0;
}

void limit_to_arrays(const ir::Program& program, const ir::Procedure& operation, int id,
                     std::optional<std::int64_t>& most) {
    std::map<int, std::int64_t> strides{{id, 1}};
    for (const ir::Instruction& instruction : operation.code) {
        if (const auto* assign = std::get_if<ir::Assign>(&instruction.action)) {
            strides[assign->target] = stride_of(assign->value, strides);
        }
        const ir::Place* place = flow::place_of(instruction.action);
        const std::int64_t stride = place != nullptr && place->index ? stride_of(*place->index, strides) : 0;
        if (stride <= 0) continue;
        const std::int64_t room = variable_of(program, place->storage, place->variable).length / stride;
        most = std::min(most.value_or(room), room);
    }
}

/// An operation that leaves its parameter alone reads the thread's number itself, so that lemmas need no copy of it.
void put_in_place_of(const ir::Program& program, ir::Procedure& operation, int parameter, int id) {
    const auto assigns = [&](const ir::Instruction& each) { return flow::written(each.action) == parameter; };
    if (std::ranges::any_of(operation.code, assigns)) {
        splicing::prepend(operation, {{ir::Assign{parameter, splicing::local(program, id)}}});
        return;
    }
    std::vector<int> renamed(program.locals.size());
    std::iota(renamed.begin(), renamed.end(), 0);
    renamed[parameter] = id;
    for (ir::Instruction& instruction : operation.code) flow::rename_locals(instruction.action, renamed);
}

}  // namespace

void pass_thread_ids(ir::Program& program, const automata::Spec& spec) {
    const auto first = std::ranges::find_if(program.operations, [&](const ir::Procedure& operation) {
        return automata::find_call(spec, operation.name) && only_integer(program, operation);
    });
    if (first == program.operations.end()) return;
    const std::string name = program.locals[*only_integer(program, *first)].name;
    const int id = splicing::add(program.locals, {.name = name, .per_thread = true});
    std::optional<std::int64_t> most;
    for (ir::Procedure& operation : program.operations) {
        const std::optional<int> parameter = only_integer(program, operation);
        if (!parameter) continue;
        limit_to_arrays(program, operation, *parameter, most);
        std::erase(operation.parameters, *parameter);
        put_in_place_of(program, operation, *parameter, id);
    }
    const ir::Place started{ir::Storage::Global,
                            splicing::add(program.globals, {.name = "threads", .temporary = true})};
    const ir::Expr own = splicing::local(program, id);
    std::vector<ir::Action> actions{ir::Load{id, started}};
    if (most) actions.emplace_back(ir::Assume{{ir::Op::Less, {ir::Kind::Bool}, 0, {own, splicing::number(*most)}}});
    actions.emplace_back(ir::Store{started, {ir::Op::Add, {}, 0, {own, splicing::number(1)}}});
    splicing::prepend(program.init_thread, splicing::atomically(actions, {}));
    const std::string range = most ? fmt::format(", and there are at most {} threads", *most) : "";
    program.assumptions.push_back(
        {"thread-id", fmt::format("'{}' is the number of the calling thread, from 0{}", name, range), first->position});
}

}  // namespace smr
