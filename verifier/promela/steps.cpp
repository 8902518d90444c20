// Each step gets its own copy of the instructions that it can run, so that it fits into one atomic sequence.
#include "verifier/promela/steps.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <variant>

#include "automata/events.h"
#include "verifier/promela/scheme.h"
#include "verifier/promela/spelling.h"
#include "verifier/semantics/flow.h"

namespace smr::promela {
namespace {

/// The instructions of a step, the location first.
std::vector<int> instructions_of(const Model& model, int location) {
    std::set<int> met;
    std::vector<int> pending{location};
    while (!pending.empty()) {
        const int pc = pending.back();
        pending.pop_back();
        for (const int next : flow::successors(model, pc)) {
            if (!model.yields[next] && met.insert(next).second) pending.push_back(next);
        }
    }
    std::vector<int> instructions{location};
    instructions.insert(instructions.end(), met.begin(), met.end());
    return instructions;
}

/// The side that is being checked answers for an event. The other waits until it is allowed.
bool must_wait(const Model& model, const ir::Event& event) {
    return !event.own && (event.phase == ir::Phase::Enter) == (model.subject == Subject::Implementation) &&
           is_judged(model, flow::event_number(event));
}

/// Whether the step has changed nothing that matters when it comes to `pc`, so that it can simply start again.
bool is_untouched(const Model& model, int location, int pc) {
    if (location == model.idle || location == model.init || pc < location) return false;
    for (int before = location; before < pc; ++before) {
        const ir::Action& action = model.code[before].action;
        if (std::holds_alternative<ir::Atomic>(action)) continue;
        if (!std::holds_alternative<ir::Load>(action) && !std::holds_alternative<ir::Assign>(action)) return false;
        const std::vector<int>& live = model.live[location];
        if (std::binary_search(live.begin(), live.end(), *flow::written(action))) return false;
    }
    // No jump may lead into the stretch, which could otherwise be reached after other work.
    for (const int other : instructions_of(model, location)) {
        for (const int next : flow::successors(model, other)) {
            if (next > location && next <= pc && next != other + 1) return false;
        }
    }
    return true;
}

class StepWriter {
  public:
    StepWriter(const Model& model, const PromelaBounds& bounds, int location)
        : model_(model), bounds_(bounds), location_(location), instructions_(instructions_of(model, location)) {
        touched_.insert(model.live[location].begin(), model.live[location].end());
        for (const int pc : instructions_) {
            const ir::Action& action = model.code[pc].action;
            if (const auto local = flow::written(action)) touched_.insert(*local);
            collects_ = collects_ || (std::holds_alternative<ir::Event>(action) && frees_at_once(model));
        }
    }

    std::string write() {
        std::vector<std::string> statements;
        for (std::size_t i = 0; i < instructions_.size(); ++i) {
            pc_ = instructions_[i];
            following_ = i + 1 < instructions_.size() ? instructions_[i + 1] : -1;
            statements.push_back(
                std::visit([this](const auto& a) { return this->statement(a); }, model_.code[pc_].action));
        }
        std::string text;
        for (std::size_t i = 0; i < instructions_.size(); ++i) {
            if (targets_.contains(instructions_[i]))
                text += fmt::format("    in{}_{}: skip;\n", location_, instructions_[i]);
            if (statements[i].empty()) continue;
            const int line = model_.code[instructions_[i]].position.line;
            text += fmt::format("        {};{}\n", statements[i], line > 0 ? fmt::format("  /* line {} */", line) : "");
        }
        return text;
    }

  private:
    [[nodiscard]] std::string local(int variable) const { return local_name(model_, variable); }
    [[nodiscard]] std::string value(const ir::Expr& e) const { return spell(model_, e); }
    [[nodiscard]] std::string address(const ir::Expr& e) const { return spell_address(model_, e); }

    static std::string for_each_address(const std::string& body) {
        return fmt::format("skip; d_step {{ for (element : 0 .. ADDRESSES) {{ {} }}; skip }}", body);
    }

    /// Zeroes what is dead at a location, so that states do not differ in it, and goes there.
    [[nodiscard]] std::string leave(int location) const {
        std::string text;
        const std::vector<int>& live = model_.live[location];
        for (const int variable : touched_) {
            if (std::binary_search(live.begin(), live.end(), variable)) continue;
            const ir::Variable& dead = model_.program.locals[variable];
            if (dead.type.kind == ir::Kind::AddressSet) {
                text += for_each_address(local(variable) + "[element] = 0") + "; ";
            } else if (dead.length == 0) {
                text += local(variable) + " = 0; ";
            }
            for (int i = 0; i < dead.length; ++i) text += fmt::format("{}[{}] = 0; ", local(variable), i);
        }
        return text + fmt::format("skip; goto at{}", location);
    }

    [[nodiscard]] std::string collect() const { return collects_ ? "skip; d_step { collect() }; " : ""; }

    std::string go(int target) {
        if (model_.yields[target]) return collect() + leave(target);
        targets_.insert(target);
        return fmt::format("goto in{}_{}", location_, target);
    }

    /// The statement, and then the next instruction.
    std::string then(const std::string& statement) {
        if (following_ == pc_ + 1) return statement;
        return statement.empty() ? go(pc_ + 1) : statement + "; " + go(pc_ + 1);
    }

    [[nodiscard]] std::string unless(const std::string& refused, const char* tidy = "") const {
        const std::string way_out =
            is_untouched(model_, location_, pc_) ? leave(location_) : "abandoned = true; goto stop";
        return fmt::format("if :: {} -> {}{} :: else fi", refused, tidy, way_out);
    }

    [[nodiscard]] std::string unmarked(const ir::Expr& pointer, ir::Fault fault) const {
        return model_.uses_marks ? check(value(pointer) + " % 2 == 0", fault) + "; " : "";
    }

    [[nodiscard]] std::string guard(const ir::Place& place) const {
        std::string text;
        if (place.base) {
            text += check(address(*place.base) + " != 0", ir::Fault::NullDereference) + "; " +
                    unmarked(*place.base, ir::Fault::MarkedDereference) +
                    check(fmt::format("status[{}] != FREE", address(*place.base)), ir::Fault::UseAfterFree) + "; ";
        }
        if (!place.index) return text;
        const ir::Program& program = model_.program;
        const auto& variables = place.base                            ? program.fields
                                : place.storage == ir::Storage::Local ? program.locals
                                                                      : program.globals;
        const std::string within =
            fmt::format("({0} >= 0 && {0} < {1})", value(*place.index), variables[place.variable].length);
        return text + check(within, ir::Fault::OutOfBounds) + "; ";
    }

    [[nodiscard]] std::string any(const std::string& target, ir::Kind kind, bool garbage) const {
        if (kind == ir::Kind::Pointer) {
            const std::string mark = garbage && model_.uses_marks ? fmt::format("if :: {}++ :: skip fi; ", target) : "";
            return fmt::format("any_address(); {} = {}; {}picked = 0", target, spell_pointer(model_, "picked"), mark);
        }
        std::vector<std::int64_t> numbers{0, 1};
        if (kind == ir::Kind::Int || kind == ir::Kind::Data)
            numbers = kind == ir::Kind::Int || garbage ? bounds_.integers : bounds_.keys;
        std::string text = "if";
        for (const std::int64_t number : numbers) text += fmt::format(" :: {} = {}", target, literal(number));
        return text + " fi";
    }

    std::string statement(const ir::Assign& a) { return then(local(a.target) + " = " + value(a.value)); }
    std::string statement(const ir::Load& a) {
        return then(guard(a.place) + local(a.target) + " = " + spell(model_, a.place));
    }
    std::string statement(const ir::Store& a) {
        return then(guard(a.place) + spell(model_, a.place) + " = " + value(a.value));
    }
    std::string statement(const ir::Fence& /*fence*/) { return then(""); }
    std::string statement(const ir::Atomic& /*marker*/) { return then(""); }
    std::string statement(const ir::Lemma& /*hint*/) { return then(""); }
    std::string statement(const ir::Input& a) {
        if (a.among == ir::Input::Among::All)
            return then(any(local(a.target), model_.program.locals[a.target].type.kind, false));
        const std::string text = fmt::format("skip; do :: picked < used -> picked++ :: break od; {} = {}; picked = 0",
                                             local(a.target), spell_pointer(model_, "picked"));
        const std::string picked = address({ir::Op::Local, {ir::Kind::Pointer}, a.target});
        const char* status = a.among == ir::Input::Among::Retired ? "RETIRED" : "ALLOCATED";
        return then(text + "; " + unless(fmt::format("({0} == 0 || status[{0}] != {1})", picked, status)));
    }
    std::string statement(const ir::New& a) {
        if (a.elements) throw InputError("a program with arrays on the heap cannot be exported to Promela");
        std::string text =
            fmt::format("allocate(); {} = {}; picked = 0", local(a.target), spell_pointer(model_, "picked"));
        const std::string object = address({ir::Op::Local, {ir::Kind::Pointer}, a.target});
        for (const int field : a.zeroed ? std::vector<int>{} : model_.program.structs[a.structure].fields) {
            const ir::Variable& variable = model_.program.fields[field];
            for (int i = 0; !variable.hidden && i < std::max(variable.length, 1); ++i) {
                text += "; " + any(spell_field(model_, field, object, std::to_string(i)), variable.type.kind, true);
            }
        }
        return then(text);
    }
    std::string statement(const ir::Free& a) {
        const std::string victim = address(a.pointer);
        std::string text = check(fmt::format("status[{}] == {}", victim, a.reclaims ? "RETIRED" : "ALLOCATED"),
                                 a.reclaims ? ir::Fault::FreeWithoutRetire : ir::Fault::DoubleFree);
        if (a.reclaims && is_judged(model_, automata::kFreeEvent)) {
            text += fmt::format("; judge_free(me, {}); {}", victim, check("!forbidden", ir::Fault::ForbiddenFree));
        }
        if (a.reclaims) text += fmt::format("; observe_free(me, {})", victim);
        return then(fmt::format("{0}if :: {1} != 0 -> d_step {{ {2}; release({1}) }} :: else fi",
                                unmarked(a.pointer, ir::Fault::MarkedDereference), victim, text));
    }
    static std::string statement(const ir::Collect& /*step*/) {
        throw InputError("a program whose retired nodes have destructors or callbacks cannot be exported to Promela");
    }
    std::string statement(const ir::Jump& a) { return a.to == following_ ? "" : go(a.to); }
    std::string statement(const ir::Branch& a) {
        const std::string if_true = go(a.if_true);
        return fmt::format("if :: {} -> {} :: else -> {} fi", value(a.condition), if_true, go(a.if_false));
    }
    std::string statement(const ir::Choose& a) {
        std::string text = pc_ == model_.idle ? "left--; if" : "if";
        for (const int arm : a.arms) text += " :: true -> " + go(arm);
        return text + " fi";
    }
    std::string statement(const ir::Assume& a) { return then(unless("!" + value(a.condition))); }
    std::string statement(const ir::Check& a) {
        if (a.fault == ir::Fault::BeyondLimit) return then(unless("!" + value(a.condition)));
        return then(check(value(a.condition), a.fault));
    }
    std::string statement(const ir::Event& a) {
        const int event = flow::event_number(a);
        std::string call = event_label(model_, event) + "(me";
        for (const ir::Expr& argument : a.arguments) call += ", " + address(argument);
        call += ")";
        std::string text;
        if (event == automata::enter_event(automata::kRetire)) {
            const std::string status = fmt::format("status[{}]", address(a.arguments[0]));
            text = fmt::format("{}{}; {}; ", unmarked(a.arguments[0], ir::Fault::InvalidRetire),
                               check(address(a.arguments[0]) + " != 0", ir::Fault::InvalidRetire),
                               check(status + " == ALLOCATED", ir::Fault::DoubleRetire));
            call += "; " + status + " = RETIRED";
        }
        const std::string judge = fmt::format("skip; d_step {{ judge_{} }}; ", call.substr(0, call.find(';')));
        const bool enters = a.phase == ir::Phase::Enter;
        if (must_wait(model_, a)) {
            text += judge + unless("forbidden", "forbidden = false; ") + "; ";
        } else if (is_judged(model_, event) && !(enters && location_ == model_.init)) {
            text += judge + check("!forbidden", enters ? ir::Fault::Protocol : ir::Fault::EarlyReturn) + "; ";
        }
        return then(fmt::format("{}skip; d_step {{ observe_{} }}", text, call));
    }
    std::string statement(const ir::SetUpdate& a) {
        if (a.how == ir::SetUpdate::How::Clear) return then(for_each_address(local(a.set) + "[element] = 0"));
        return then(fmt::format("{}[{}] = {}", local(a.set), address(a.element), a.how == ir::SetUpdate::How::Add));
    }
    std::string statement(const ir::SetCopy& a) {
        return then(for_each_address(fmt::format("{}[element] = {}[element]", local(a.target), local(a.set))));
    }
    std::string statement(const ir::SetContains& a) {
        return then(fmt::format("{} = {}[{}]", local(a.target), local(a.set), address(a.element)));
    }
    std::string statement(const ir::SetTake& a) {
        return then(fmt::format("take({}); if :: picked > ADDRESSES -> picked = 0; {} :: else fi; {} = {}; picked = 0",
                                local(a.set), go(a.if_empty), local(a.target), spell_pointer(model_, "picked")));
    }
    std::string statement(const ir::Return& /*result*/) {
        return location_ == model_.init ? collect() + "skip; goto ready" : go(model_.idle);
    }

    const Model& model_;
    const PromelaBounds& bounds_;
    const int location_;
    const std::vector<int> instructions_;
    std::set<int> touched_;
    std::set<int> targets_;
    bool collects_ = false;
    int pc_ = 0;
    int following_ = -1;  ///< The instruction that is written next.
};

}  // namespace

bool may_abandon(const Model& model) {
    for (int location = model.start; location < std::ssize(model.code); ++location) {
        if (!model.yields[location]) continue;
        for (const int pc : instructions_of(model, location)) {
            const ir::Action& action = model.code[pc].action;
            const auto* event = std::get_if<ir::Event>(&action);
            const auto* input = std::get_if<ir::Input>(&action);
            const auto* check = std::get_if<ir::Check>(&action);
            const bool cuts = (input != nullptr && input->among != ir::Input::Among::All) ||
                              (check != nullptr && check->fault == ir::Fault::BeyondLimit);
            const bool may_fail =
                event != nullptr ? must_wait(model, *event) : cuts || std::holds_alternative<ir::Assume>(action);
            if (may_fail && !is_untouched(model, location, pc)) return true;
        }
    }
    return false;
}

std::string step_statements(const Model& model, const PromelaBounds& bounds, int location) {
    return StepWriter(model, bounds, location).write();
}

}  // namespace smr::promela
