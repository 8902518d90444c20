// Putting pieces of code together, before linking.
#include "verifier/semantics/splice.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

#include "verifier/semantics/flow.h"

namespace smr::splicing {

void append(Fragment& code, Fragment more) {
    const int offset = static_cast<int>(code.size());
    for (ir::Instruction& instruction : more) {
        flow::for_each_target(instruction.action, [&](int& target) { target += offset; });
        code.push_back(std::move(instruction));
    }
}

Fragment body_of(const ir::Procedure& procedure) {
    Fragment body = procedure.code;
    for (ir::Instruction& instruction : body) {
        if (std::holds_alternative<ir::Return>(instruction.action)) {
            instruction.action = ir::Jump{static_cast<int>(body.size())};
        }
    }
    return body;
}

void replace(Fragment& code, const std::function<std::optional<Fragment>(const ir::Instruction&)>& replacement) {
    Fragment result;
    std::vector<int> moved;
    std::vector<int> kept;
    for (const ir::Instruction& old : code) {
        moved.push_back(static_cast<int>(result.size()));
        std::optional<Fragment> fragment = replacement(old);
        if (!fragment) {
            kept.push_back(moved.back());
            result.push_back(old);
            continue;
        }
        for (int pc = 0; old.atomic && pc < std::ssize(*fragment); ++pc) {
            ir::Instruction& instruction = (*fragment)[pc];
            if (std::holds_alternative<ir::Atomic>(instruction.action)) instruction.action = ir::Jump{pc + 1};
            instruction.atomic = true;
        }
        append(result, std::move(*fragment));
    }
    moved.push_back(static_cast<int>(result.size()));
    for (const int pc : kept) flow::for_each_target(result[pc].action, [&](int& target) { target = moved[target]; });
    code = std::move(result);
}

Fragment atomically(const std::vector<ir::Action>& actions, Position position) {
    Fragment inside;
    for (const ir::Action& action : actions) inside.push_back({action, position, true});
    Fragment block{{ir::Atomic{}, position}};
    append(block, std::move(inside));
    return block;
}

bool any_action(const ir::Program& program, const std::function<bool(const ir::Action&)>& test) {
    return std::ranges::any_of(ir::procedures(program), [&](const ir::Procedure* procedure) {
        return std::ranges::any_of(procedure->code, [&](const ir::Instruction& each) { return test(each.action); });
    });
}

ir::Expr number(std::int64_t value) { return {ir::Op::Constant, {ir::Kind::Int}, value}; }

ir::Expr truth(bool value) { return {ir::Op::Constant, {ir::Kind::Bool}, value ? 1 : 0}; }

ir::Expr equal(ir::Expr a, ir::Expr b) { return {ir::Op::Equal, {ir::Kind::Bool}, 0, {std::move(a), std::move(b)}}; }

ir::Expr negation(ir::Expr condition) { return {ir::Op::Not, {ir::Kind::Bool}, 0, {std::move(condition)}}; }

Fragment inlined(ir::Program& program, const ir::Procedure& callee, const std::vector<ir::Expr>& arguments,
                 std::optional<int> result) {
    std::set<int> used(callee.parameters.begin(), callee.parameters.end());
    for (const ir::Instruction& instruction : callee.code) flow::collect_locals(instruction.action, used);
    std::vector<int> renamed(program.locals.size());
    std::iota(renamed.begin(), renamed.end(), 0);
    Fragment code;
    for (const int local : used) {
        const ir::Variable variable = program.locals[local];
        if (variable.per_thread) continue;
        renamed[local] = add(program.locals, variable);
        for (ir::Action& action : flow::zeroing(variable, renamed[local])) code.push_back({std::move(action)});
    }
    for (int i = 0; i < std::ssize(arguments); ++i) {
        const ir::Expr& argument = arguments[i];
        const bool is_pointer = argument.type.kind == ir::Kind::Pointer;
        code.push_back({ir::Assign{renamed[callee.parameters[i]],
                                   is_pointer ? ir::Expr{ir::Op::Unmark, argument.type, 0, {argument}} : argument}});
    }
    ir::Procedure copy = callee;
    for (ir::Instruction& instruction : copy.code) flow::rename_locals(instruction.action, renamed);
    replace(copy.code, [&](const ir::Instruction& instruction) -> std::optional<Fragment> {
        const auto* end = std::get_if<ir::Return>(&instruction.action);
        if (end == nullptr || !end->value || !result) return std::nullopt;
        return Fragment{{ir::Assign{*result, *end->value}, instruction.position}, instruction};
    });
    append(code, body_of(copy));
    return code;
}

Fragment either(ir::Expr condition, Fragment yes, Fragment no, Position position) {
    const int other = static_cast<int>(yes.size()) + 2;
    Fragment code{{ir::Branch{std::move(condition), 1, other}, position}};
    append(code, std::move(yes));
    code.push_back({ir::Jump{other + static_cast<int>(no.size())}, position});
    append(code, std::move(no));
    return code;
}

void prepend(ir::Procedure& procedure, Fragment code) {
    if (procedure.code.empty()) procedure.code.push_back({ir::Return{}});
    append(code, std::move(procedure.code));
    procedure.code = std::move(code);
}

bool may_point_to(const ir::Program& program, int pointee, int structure) {
    if (pointee < 0 || pointee == structure) return true;
    const std::vector<int>& part = program.structs[pointee].fields;
    const std::vector<int>& whole = program.structs[structure].fields;
    return std::find_first_of(part.begin(), part.end(), whole.begin(), whole.end()) != part.end();
}

int add(std::vector<ir::Variable>& variables, ir::Variable variable) {
    variables.push_back(std::move(variable));
    return static_cast<int>(variables.size()) - 1;
}

ir::Expr local(const ir::Program& program, int variable) {
    return {ir::Op::Local, program.locals[variable].type, variable};
}

}  // namespace smr::splicing
