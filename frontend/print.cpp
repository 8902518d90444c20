// Prints the IR. Temporaries, which are named by source text, stand in backquotes.
#include "frontend/print.h"

#include <fmt/format.h>

#include <array>

namespace smr::ir {
namespace {

class Printer {
  public:
    explicit Printer(const Program& program) : p_(program) {}

    [[nodiscard]] std::string expr(const Expr& e) const {
        constexpr std::array kOperators = {"&&", "||", "==", "<", "+", "-", "*", "/", "%"};
        constexpr std::array kWordOperators = {"&", "|", "^", "<<", ">>", "+%", "*%"};
        constexpr std::array kPredicates = {"freed", "retired", "linked", "private", "mine", "safe", "reaches"};
        const std::vector<std::string> in = exprs(e.operands);
        const auto subscript = [&](std::size_t i) { return i < in.size() ? "[" + in[i] + "]" : ""; };
        switch (e.op) {
            case Op::Constant:
                if (e.type.kind == Kind::Bool) return e.value != 0 ? "true" : "false";
                return e.type.kind == Kind::Pointer ? "null" : std::to_string(e.value);
            case Op::Local: return local(static_cast<int>(e.value));
            case Op::Not: return "!" + in[0];
            case Op::Select: return fmt::format("({} ? {} : {})", in[0], in[1], in[2]);
            case Op::Mark: return "mark(" + in[0] + ")";
            case Op::Unmark: return "unmark(" + in[0] + ")";
            case Op::IsMarked: return "is_marked(" + in[0] + ")";
            case Op::BitAnd:
            case Op::BitOr:
            case Op::BitXor:
            case Op::ShiftLeft:
            case Op::ShiftRight:
            case Op::WrappingAdd:
            case Op::WrappingMultiply:
                return fmt::format("({} {} {})", in[0],
                                   kWordOperators.at(static_cast<int>(e.op) - static_cast<int>(Op::BitAnd)), in[1]);
            case Op::Global: return p_.globals[e.value].name + subscript(0);
            case Op::Field: return in[0] + "->" + p_.fields[e.value].name + subscript(1);
            case Op::AnyAddress: return "any";
            case Op::Quoted: return fmt::format("quote {}", e.value);
            case Op::Other: return "other(" + in[0] + ")";
            case Op::Ghost: return fmt::format("{}({})", kPredicates.at(e.value), fmt::join(in, ", "));
            default:
                return fmt::format("({} {} {})", in[0],
                                   kOperators.at(static_cast<int>(e.op) - static_cast<int>(Op::And)), in[1]);
        }
    }

    [[nodiscard]] std::string declaration(const Variable& variable) const {
        constexpr std::array kKinds = {"bool", "int", "data_t", "lock_t"};
        const std::string pointer = (variable.type.pointee < 0 ? "void" : p_.structs[variable.type.pointee].name) + "*";
        std::string type = variable.type.kind == Kind::AddressSet ? "List<" + pointer + ">" : pointer;
        if (variable.type.kind < Kind::Pointer) type = kKinds.at(static_cast<int>(variable.type.kind));
        return type + " " + variable.name + (variable.length > 0 ? fmt::format("[{}]", variable.length) : "");
    }

    std::string operator()(const Assign& a) const { return local(a.target) + " = " + expr(a.value); }
    std::string operator()(const Load& a) const {
        return local(a.target) + " = load " + place(a.place) + order(a.order);
    }
    std::string operator()(const Store& a) const {
        return "store " + place(a.place) + " = " + expr(a.value) + order(a.order);
    }
    std::string operator()(const Fence& a) const { return "fence" + order(a.order); }
    std::string operator()(const Input& a) const { return local(a.target) + " = input"; }
    std::string operator()(const New& a) const {
        return local(a.target) + (a.zeroed ? " = new " : " = malloc ") + p_.structs[a.structure].name +
               (a.elements ? "[" + expr(*a.elements) + "]" : "");
    }
    std::string operator()(const Free& a) const { return (a.reclaims ? "reclaim " : "free ") + expr(a.pointer); }
    std::string operator()(const Collect& a) const {
        return fmt::format("{} = collect {}", local(a.target), a.callback);
    }
    std::string operator()(const Jump& a) const { return fmt::format("goto {}", a.to); }
    std::string operator()(const Branch& a) const {
        return fmt::format("if {} goto {} else {}", expr(a.condition), a.if_true, a.if_false);
    }
    std::string operator()(const Choose& a) const {
        return fmt::format("choose {}{}", fmt::join(a.arms, " "), a.spurious ? " spurious" : "");
    }
    std::string operator()(const Assume& a) const { return (a.waits ? "await " : "assume ") + expr(a.condition); }
    std::string operator()(const Check& a) const {
        return fmt::format("check {} {}", expr(a.condition), fault_name(a.fault));
    }
    std::string operator()(const Atomic& a) const {
        if (a.form == Atomic::Form::Load || a.form == Atomic::Form::Store) return "wide" + order(a.order);
        if (a.order == Order::SeqCst && a.failure == Order::SeqCst) return "atomic";
        return "atomic" + order(a.order) + " else" + order(a.failure);
    }
    std::string operator()(const Event& a) const {
        if (a.phase == Phase::Exit) return "exit " + a.name;
        return fmt::format("{} {}({}){}", a.phase == Phase::Enter ? "enter" : "loaded", a.name,
                           fmt::join(exprs(a.arguments), ", "),
                           a.callback < 0 ? "" : fmt::format(" with callback {}", a.callback));
    }
    std::string operator()(const SetUpdate& a) const {
        if (a.how == SetUpdate::How::Clear) return local(a.set) + ".clear()";
        return fmt::format("{}.{}({})", local(a.set), a.how == SetUpdate::How::Add ? "add" : "remove", expr(a.element));
    }
    std::string operator()(const SetCopy& a) const { return local(a.target) + " = copy " + local(a.set); }
    std::string operator()(const SetContains& a) const {
        return fmt::format("{} = {}.contains({})", local(a.target), local(a.set), expr(a.element));
    }
    std::string operator()(const SetTake& a) const {
        return fmt::format("{} = take {} else {}", local(a.target), local(a.set), a.if_empty);
    }
    std::string operator()(const Lemma& a) const { return "lemma " + expr(a.condition); }
    std::string operator()(const Return& a) const { return a.value ? "return " + expr(*a.value) : "return"; }

  private:
    [[nodiscard]] std::vector<std::string> exprs(const std::vector<Expr>& all) const {
        std::vector<std::string> texts;
        texts.reserve(all.size());
        for (const Expr& e : all) texts.push_back(expr(e));
        return texts;
    }

    [[nodiscard]] std::string local(int index) const {
        const Variable& variable = p_.locals[index];
        return variable.temporary ? "`" + variable.name + "`" : variable.name;
    }

    [[nodiscard]] std::string place(const Place& at) const {
        const std::string subscript = at.index ? "[" + expr(*at.index) + "]" : "";
        if (at.storage == Storage::Local) return local(at.variable) + subscript;
        return (at.base ? expr(*at.base) + "->" + p_.fields[at.variable].name : p_.globals[at.variable].name) +
               subscript;
    }

    static std::string order(Order order) {
        constexpr std::array kOrders = {"", " relaxed", " acquire", " release", " acq_rel", " seq_cst"};
        return kOrders.at(static_cast<int>(order));
    }

    const Program& p_;
};

}  // namespace

std::string print(const Program& program, const Expr& e) { return Printer(program).expr(e); }

std::string print(const Program& program, const Action& action) { return std::visit(Printer(program), action); }

std::string print(const Program& program, const std::vector<Instruction>& code) {
    std::string text;
    for (std::size_t pc = 0; pc < code.size(); ++pc) {
        text += fmt::format("{} {}{}\n", pc, code[pc].atomic ? "| " : "", print(program, code[pc].action));
    }
    return text;
}

std::string print(const Program& program) {
    const Printer printer(program);
    std::string text;
    for (const Struct& structure : program.structs) {
        text += "struct " + structure.name + " {";
        for (const int field : structure.fields) text += " " + printer.declaration(program.fields[field]) + ";";
        text += " }\n";
    }
    for (const Variable& global : program.globals) text += printer.declaration(global) + "\n";
    for (const Variable& local : program.locals) {
        if (local.per_thread) text += "thread_local " + printer.declaration(local) + "\n";
    }
    for (const Lemma& lemma : program.lemmas) text += printer(lemma) + "\n";
    const auto add = [&](const Procedure& procedure) {
        std::vector<std::string> parameters;
        for (const int parameter : procedure.parameters)
            parameters.push_back(printer.declaration(program.locals[parameter]));
        text +=
            fmt::format("\n{}({})\n{}", procedure.name, fmt::join(parameters, ", "), print(program, procedure.code));
    };
    for (const Procedure* procedure : procedures(program)) add(*procedure);
    return text;
}

}  // namespace smr::ir
