// A pointer is twice its address, plus its mark.
#include "tests/clang/shared_steps.h"

#include <fmt/format.h>

#include <map>
#include <random>
#include <set>

namespace smr::testing {
namespace {

using Number = std::int64_t;

constexpr std::size_t kMostSteps = 120;
constexpr int kOperations = 4;

Number arithmetic(ir::Op op, Number a, Number b) {
    const auto x = static_cast<std::uint64_t>(a);
    const auto y = static_cast<std::uint64_t>(b);
    switch (op) {
        case ir::Op::Not: return static_cast<Number>(a == 0);
        case ir::Op::Equal: return static_cast<Number>(a == b);
        case ir::Op::Less: return static_cast<Number>(a < b);
        case ir::Op::Add:
        case ir::Op::WrappingAdd: return static_cast<Number>(x + y);
        case ir::Op::Subtract: return static_cast<Number>(x - y);
        case ir::Op::Multiply:
        case ir::Op::WrappingMultiply: return static_cast<Number>(x * y);
        case ir::Op::Divide: return b == 0 ? 0 : a / b;
        case ir::Op::Remainder: return b == 0 ? 0 : a % b;
        case ir::Op::Mark: return a | 1;
        case ir::Op::Unmark: return a & ~1;
        case ir::Op::IsMarked: return a & 1;
        case ir::Op::And:
        case ir::Op::BitAnd: return a & b;
        case ir::Op::Or:
        case ir::Op::BitOr: return a | b;
        case ir::Op::BitXor: return a ^ b;
        case ir::Op::ShiftLeft: return y < 64 ? static_cast<Number>(x << y) : 0;
        case ir::Op::ShiftRight: return y < 64 ? static_cast<Number>(x >> y) : 0;
        default: throw std::logic_error("an operator of lemmas is in the code");
    }
}

class LoneThread {
  public:
    LoneThread(const ir::Program& program, std::uint64_t seed) : program_(program), seed_(seed) {}

    std::vector<std::string> run() {
        std::mt19937_64 chance(seed_);
        call(program_.init_thread);
        for (int i = 0; i < kOperations; ++i) call(program_.operations[chance() % program_.operations.size()]);
        if (program_.exit_thread) call(*program_.exit_thread);
        return std::move(steps_);
    }

    void operator()(const ir::Assign& step) { locals_[{step.target, 0}] = value(step.value); }
    void operator()(const ir::Input& step) { give(step.target, "input"); }
    void operator()(const ir::Load& step) {
        if (step.place.storage == ir::Storage::Local) {
            locals_[{step.target, 0}] = locals_[{step.place.variable, value(step.place.index)}];
            return;
        }
        if (!variable(step.place).hidden) note(fmt::format("load {} order {}", place(step.place), order(step.order)));
        locals_[{step.target, 0}] = any(variable(step.place).type.kind, place(step.place));
    }
    void operator()(const ir::Store& step) {
        if (step.place.storage == ir::Storage::Local) {
            locals_[{step.place.variable, value(step.place.index)}] = value(step.value);
        } else if (!variable(step.place).hidden) {
            note(fmt::format("store {} = {} order {}", place(step.place), value(step.value), order(step.order)));
        }
    }
    void operator()(const ir::Fence& step) { note(fmt::format("fence order {}", order(step.order))); }
    void operator()(const ir::Atomic& step) { note(fmt::format("atomic order {}", order(step.order))); }
    void operator()(const ir::New& step) {
        note("new " + program_.structs[step.structure].name);
        locals_[{step.target, 0}] = 2 * std::ssize(steps_);
    }
    void operator()(const ir::Free& step) { note(fmt::format("free {}", value(step.pointer))); }
    void operator()(const ir::Event& step) {
        std::string text = fmt::format("call {} phase {}", step.name, static_cast<int>(step.phase));
        for (const ir::Expr& argument : step.arguments) text += fmt::format(" {}", value(argument));
        note(text);
    }
    void operator()(const ir::Jump& step) { next_ = step.to; }
    void operator()(const ir::Branch& step) { next_ = value(step.condition) != 0 ? step.if_true : step.if_false; }
    void operator()(const ir::Choose& step) { next_ = step.arms[hash("choice") % step.arms.size()]; }
    void operator()(const ir::Assume& step) { end_unless(step.condition, "blocked"); }
    void operator()(const ir::Check& step) { end_unless(step.condition, ir::fault_name(step.fault)); }
    void operator()(const ir::SetUpdate& step) {
        if (step.how == ir::SetUpdate::How::Add) sets_[step.set].insert(value(step.element));
        if (step.how == ir::SetUpdate::How::Remove) sets_[step.set].erase(value(step.element));
        if (step.how == ir::SetUpdate::How::Clear) sets_[step.set].clear();
    }
    void operator()(const ir::SetCopy& step) { sets_[step.target] = sets_[step.set]; }
    void operator()(const ir::SetContains& step) {
        locals_[{step.target, 0}] = static_cast<Number>(sets_[step.set].count(value(step.element)));
    }
    void operator()(const ir::SetTake& step) {
        std::set<Number>& set = sets_[step.set];
        if (set.empty()) next_ = step.if_empty;
        if (!set.empty()) locals_[{step.target, 0}] = set.extract(set.begin()).value();
    }
    void operator()(const ir::Return& /*step*/) { next_ = -1; }
    void operator()(const ir::Collect& /*step*/) {}
    void operator()(const ir::Lemma& /*step*/) {}

  private:
    void call(const ir::Procedure& procedure) {
        position_ = procedure.position;
        for (std::size_t i = 0; i < procedure.parameters.size(); ++i) give(procedure.parameters[i], std::to_string(i));
        for (next_ = 0; next_ >= 0 && !has_ended_;) {
            instruction_ = &procedure.code.at(next_++);
            position_ = instruction_->position;
            std::visit(*this, instruction_->action);
        }
    }

    void note(const std::string& what) {
        steps_.push_back(fmt::format("{}: {}{}", position_.line, what, instruction_->atomic ? " within" : ""));
        has_ended_ = steps_.size() == kMostSteps;
    }
    void end_unless(const ir::Expr& condition, const std::string& cause) {
        if (value(condition) != 0) return;
        note(cause);
        has_ended_ = true;
    }

    [[nodiscard]] std::size_t hash(const std::string& what) const {
        return std::hash<std::string>()(fmt::format("{} {} {} {}", seed_, steps_.size(), position_.line, what));
    }
    /// Few values, so that comparisons go both ways.
    [[nodiscard]] Number any(ir::Kind kind, const std::string& what) const {
        const auto drawn = static_cast<Number>(hash(what) % 24);
        if (kind == ir::Kind::Pointer) return drawn < 4 ? 0 : drawn < 19 ? 2 : drawn < 23 ? 4 : 3;
        if (kind == ir::Kind::Lock) return 0;
        return kind == ir::Kind::Data ? 1 + drawn % 3 : drawn % 2;
    }
    void give(int target, const std::string& what) {
        const ir::Kind kind = program_.locals[target].type.kind;
        locals_[{target, 0}] =
            kind == ir::Kind::Data || kind == ir::Kind::Int ? 1 + any(ir::Kind::Int, what) : any(kind, what);
    }

    Number value(const std::optional<ir::Expr>& e) { return e ? value(*e) : 0; }
    Number value(const ir::Expr& e) {
        if (e.op == ir::Op::Constant) return e.value;
        if (e.op == ir::Op::Local) return locals_[{e.value, 0}];
        const Number first = value(e.operands[0]);
        if (e.op == ir::Op::Select) return value(e.operands[first != 0 ? 1 : 2]);
        return arithmetic(e.op, first, e.operands.size() > 1 ? value(e.operands[1]) : 0);
    }

    [[nodiscard]] const ir::Variable& variable(const ir::Place& at) const {
        return (at.storage == ir::Storage::Global ? program_.globals : program_.fields)[at.variable];
    }
    std::string place(const ir::Place& at) {
        return fmt::format("{} of {} at {}", variable(at).name, value(at.base), value(at.index));
    }
    static int order(ir::Order order) { return static_cast<int>(order); }

    const ir::Program& program_;
    std::uint64_t seed_;
    std::map<std::pair<Number, Number>, Number> locals_;
    std::map<int, std::set<Number>> sets_;
    std::vector<std::string> steps_;
    const ir::Instruction* instruction_ = nullptr;
    Position position_;
    int next_ = 0;
    bool has_ended_ = false;
};

}  // namespace

std::vector<std::string> shared_steps(const ir::Program& program, std::uint64_t seed) {
    return LoneThread(program, seed).run();
}

}  // namespace smr::testing
