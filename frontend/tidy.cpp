// Lowering puts each intermediate result in a temporary, which keeps it simple, and this takes out those that a person
// would not have written. Each rewrite needs a temporary with at most one reader, so no liveness analysis is needed.
#include "frontend/tidy.h"

#include <algorithm>
#include <unordered_map>
#include <vector>

#include "frontend/fold.h"
#include "frontend/slots.h"

namespace smr::lower {
namespace {

using Code = std::vector<ir::Instruction>;

/// For each instruction, the first one from there that is no Jump. A cycle of Jumps ends at one of them.
std::vector<int> landings(const Code& code) {
    constexpr int kOpen = -1;
    std::vector<int> landing(code.size(), kOpen);
    for (std::size_t start = 0; start < code.size(); ++start) {
        std::vector<int> path;
        auto pc = static_cast<int>(start);
        while (landing[pc] == kOpen) {
            landing[pc] = pc;
            path.push_back(pc);
            if (const auto* jump = std::get_if<ir::Jump>(&code[pc].action)) pc = jump->to;
        }
        for (const int passed : path) landing[passed] = landing[pc];
    }
    return landing;
}

std::vector<bool> reachable(Code& code) {
    std::vector<bool> reached(code.size());
    std::vector<int> open = {0};
    while (!open.empty()) {
        const int pc = open.back();
        open.pop_back();
        if (reached[pc]) continue;
        reached[pc] = true;
        if (falls_through(code[pc].action)) open.push_back(pc + 1);
        for_each_destination(code[pc].action, [&](int& to) { open.push_back(to); });
    }
    return reached;
}

void straighten(Code& code) {
    const std::vector<int> landing = landings(code);
    for (ir::Instruction& instruction : code) {
        for_each_destination(instruction.action, [&](int& to) { to = landing[to]; });
        const auto* branch = std::get_if<ir::Branch>(&instruction.action);
        if (branch != nullptr && branch->if_true == branch->if_false) instruction.action = ir::Jump{branch->if_true};
    }
    std::vector<bool> kept = reachable(code);
    int following = -1;
    for (auto pc = static_cast<int>(code.size()); pc-- > 0;) {
        const auto* jump = std::get_if<ir::Jump>(&code[pc].action);
        if (jump != nullptr && jump->to == following) kept[pc] = false;
        if (kept[pc]) following = pc;
    }
    Code result;
    std::vector<int> moved(code.size());
    for (std::size_t pc = 0; pc < code.size(); ++pc) {
        moved[pc] = static_cast<int>(result.size());
        if (kept[pc]) result.push_back(std::move(code[pc]));
    }
    for (ir::Instruction& instruction : result)
        for_each_destination(instruction.action, [&](int& to) { to = moved[to]; });
    code = std::move(result);
}

bool is_local(const ir::Expr& e, int local) { return e.op == ir::Op::Local && e.value == local; }

class Rewrites {
  public:
    Rewrites(Code& code, const std::vector<ir::Variable>& locals)
        : code_(code), locals_(locals), landing_(landings(code)), sources_(code.size()) {
        sources_[landing_[0]].push_back(kJumped);
        for (std::size_t pc = 0; pc < code_.size(); ++pc) {
            ir::Action& action = code_[pc].action;
            if (std::holds_alternative<ir::Jump>(action)) continue;
            for_each_read(action, [&](int& local) { ++readers_[local]; });
            if (falls_through(action)) sources_[landing_[pc + 1]].push_back(static_cast<int>(pc));
            for_each_destination(action, [&](int& to) { sources_[landing_[to]].push_back(kJumped); });
        }
    }

    bool run() {
        for (auto pc = static_cast<int>(code_.size()); pc-- > 0;) {
            const ir::Action action = code_[pc].action;
            if (const auto* assign = std::get_if<ir::Assign>(&action)) drop_or_coalesce(pc, *assign);
            if (const auto* branch = std::get_if<ir::Branch>(&action);
                branch != nullptr && passes_on(pc, branch->condition)) {
                forward(pc, [&](ir::Expr condition) { return branch_on(std::move(condition), *branch); });
            }
            if (const auto* end = std::get_if<ir::Return>(&action);
                end != nullptr && end->value && passes_on(pc, *end->value)) {
                forward(pc, [](ir::Expr value) { return ir::Return{std::move(value)}; });
            }
        }
        return changed_;
    }

  private:
    static constexpr int kJumped = -1;

    bool has_readers(int local, int count) {
        return locals_[local].temporary && !locals_[local].per_thread && readers_[local] == count;
    }

    /// Whether `e` is a temporary that only this instruction reads, and every way here comes straight from an
    /// assignment to it. Its value is then never needed later, as it would be at the head of a loop.
    bool passes_on(int pc, const ir::Expr& e) {
        const auto assigns_it = [&](int source) {
            const int* slot = source == kJumped ? nullptr : assigned_slot(code_[source].action);
            return slot != nullptr && *slot == e.value;
        };
        return e.op == ir::Op::Local && has_readers(static_cast<int>(e.value), 1) &&
               std::all_of(sources_[pc].begin(), sources_[pc].end(), assigns_it);
    }

    /// `t = e; use(t)` becomes `use(e)`, for a use that does not fall through.
    void forward(int pc, const std::function<ir::Action(ir::Expr)>& use) {
        for (const int source : sources_[pc]) {
            auto* assign = std::get_if<ir::Assign>(&code_[source].action);
            if (assign == nullptr) continue;
            code_[source].action = use(std::move(assign->value));
            changed_ = true;
        }
    }

    /// `t = ...; x = t` becomes `x = ...`.
    void drop_or_coalesce(int pc, const ir::Assign& assign) {
        if (!is_local(assign.value, assign.target) && !has_readers(assign.target, 0)) {
            if (!passes_on(pc, assign.value) || assign.value.type.kind != locals_[assign.target].type.kind) return;
            for (const int source : sources_[pc]) *assigned_slot(code_[source].action) = assign.target;
        }
        code_[pc].action = ir::Jump{pc + 1};
        changed_ = true;
    }

    static ir::Action branch_on(ir::Expr condition, const ir::Branch& branch) {
        if (condition.op == ir::Op::Constant) return ir::Jump{condition.value != 0 ? branch.if_true : branch.if_false};
        if (condition.op == ir::Op::Not) return ir::Branch{condition.operands[0], branch.if_false, branch.if_true};
        return ir::Branch{std::move(condition), branch.if_true, branch.if_false};
    }

    Code& code_;
    const std::vector<ir::Variable>& locals_;
    std::vector<int> landing_;
    /// For each instruction, those that fall through to it, and kJumped for each other way there.
    std::vector<std::vector<int>> sources_;
    std::unordered_map<int, int> readers_;
    bool changed_ = false;
};

void tidy_code(Code& code, const std::vector<ir::Variable>& locals) {
    // Two rounds are usually enough, and any number gives right code.
    constexpr int kRounds = 8;
    straighten(code);
    for (int round = 0; round < kRounds && Rewrites(code, locals).run(); ++round) straighten(code);
}

void for_each_local(ir::Program& program, const std::vector<ir::Procedure*>& procedures, const SlotVisitor& visit) {
    for (ir::Lemma& lemma : program.lemmas) for_each_read(lemma.condition, visit);
    for (ir::Procedure* procedure : procedures) {
        for (int& parameter : procedure->parameters) visit(parameter);
        for (ir::Instruction& instruction : procedure->code) {
            for_each_read(instruction.action, visit);
            if (int* slot = assigned_slot(instruction.action)) visit(*slot);
        }
    }
}

}  // namespace

void tidy(ir::Program& program) {
    const std::vector<ir::Procedure*> procedures = ir::procedures(program);
    for (ir::Procedure* procedure : procedures) tidy_code(procedure->code, program.locals);

    std::vector<bool> used(program.locals.size());
    for_each_local(program, procedures, [&](int& local) { used[local] = true; });
    std::vector<ir::Variable> locals;
    std::vector<int> moved(used.size());
    for (std::size_t local = 0; local < used.size(); ++local) {
        moved[local] = static_cast<int>(locals.size());
        if (used[local]) locals.push_back(std::move(program.locals[local]));
    }
    program.locals = std::move(locals);
    for_each_local(program, procedures, [&](int& local) { local = moved[local]; });
}

}  // namespace smr::lower
