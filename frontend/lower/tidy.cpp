// Lowering puts each intermediate result in a temporary, which keeps it simple, and this takes out those that a person
// would not have written. Each rewrite needs a temporary with at most one reader, so no liveness analysis is needed.
#include "frontend/lower/tidy.h"

#include <unordered_map>
#include <vector>

#include "frontend/lower/fold.h"
#include "frontend/lower/slots.h"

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
        : code_(code), locals_(locals), landing_(landings(code)) {
        for (ir::Instruction& instruction : code_)
            for_each_read(instruction.action, [&](int& local) { ++readers_[local]; });
    }

    bool drop_and_forward() {
        bool changed = false;
        for (std::size_t pc = 0; pc < code_.size(); ++pc) {
            const auto* assign = std::get_if<ir::Assign>(&code_[pc].action);
            if (assign == nullptr) continue;
            const int target = assign->target;
            const ir::Action& next = code_[landing_[pc + 1]].action;
            const auto* branch = std::get_if<ir::Branch>(&next);
            const auto* end = std::get_if<ir::Return>(&next);
            if (is_local(assign->value, target) || has_readers(target, 0)) {
                code_[pc].action = ir::Jump{static_cast<int>(pc) + 1};
            } else if (has_readers(target, 1) && branch != nullptr && is_local(branch->condition, target)) {
                code_[pc].action = branch_on(assign->value, *branch);
            } else if (has_readers(target, 1) && end != nullptr && end->value && is_local(*end->value, target)) {
                code_[pc].action = ir::Return{assign->value};
            } else {
                continue;
            }
            changed = true;
        }
        return changed;
    }

    /// `t = ...; x = t` becomes `x = ...` if every way to the copy comes straight from an assignment to t.
    bool coalesce() {
        std::vector<std::vector<int>> sources(code_.size());
        constexpr int kJumped = -1;
        sources[landing_[0]].push_back(kJumped);
        for (std::size_t pc = 0; pc < code_.size(); ++pc) {
            if (std::holds_alternative<ir::Jump>(code_[pc].action)) continue;
            if (falls_through(code_[pc].action)) sources[landing_[pc + 1]].push_back(static_cast<int>(pc));
            for_each_destination(code_[pc].action, [&](int& to) { sources[landing_[to]].push_back(kJumped); });
        }
        bool changed = false;
        for (std::size_t pc = code_.size(); pc-- > 0;) {
            const auto* copy = std::get_if<ir::Assign>(&code_[pc].action);
            if (copy == nullptr || copy->value.op != ir::Op::Local) continue;
            const auto temporary = static_cast<int>(copy->value.value);
            bool possible =
                has_readers(temporary, 1) && locals_[temporary].type.kind == locals_[copy->target].type.kind;
            for (const int source : sources[pc]) {
                const int* slot = source == kJumped ? nullptr : assigned_slot(code_[source].action);
                possible = possible && slot != nullptr && *slot == temporary;
            }
            if (!possible) continue;
            for (const int source : sources[pc]) *assigned_slot(code_[source].action) = copy->target;
            code_[pc].action = ir::Jump{static_cast<int>(pc) + 1};
            changed = true;
        }
        return changed;
    }

  private:
    bool has_readers(int local, int count) {
        return locals_[local].temporary && !locals_[local].per_thread && readers_[local] == count;
    }

    static ir::Action branch_on(ir::Expr condition, const ir::Branch& branch) {
        if (condition.op == ir::Op::Constant) return ir::Jump{condition.value != 0 ? branch.if_true : branch.if_false};
        if (condition.op == ir::Op::Not) return ir::Branch{condition.operands[0], branch.if_false, branch.if_true};
        return ir::Branch{std::move(condition), branch.if_true, branch.if_false};
    }

    Code& code_;
    const std::vector<ir::Variable>& locals_;
    std::vector<int> landing_;
    std::unordered_map<int, int> readers_;
};

void tidy_code(Code& code, const std::vector<ir::Variable>& locals) {
    // Each round undoes one level of helpers that pass a result on; any number of rounds gives right code.
    constexpr int kRounds = 8;
    straighten(code);
    for (int round = 0; round < kRounds; ++round) {
        const bool forwarded = Rewrites(code, locals).drop_and_forward();
        if (forwarded) straighten(code);
        const bool coalesced = Rewrites(code, locals).coalesce();
        if (coalesced) straighten(code);
        if (!forwarded && !coalesced) return;
    }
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
    std::vector<ir::Procedure*> procedures = {&program.init, &program.init_thread};
    for (ir::Procedure& operation : program.operations) procedures.push_back(&operation);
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
