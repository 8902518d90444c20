// States are kept at the start of each block. Widening stops at the program's constants, so a counter that is compared
// with one, or is taken modulo one, keeps its bound.
#include "frontend/pseudo/analysis/intervals.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <set>
#include <utility>

#include "frontend/slots.h"

namespace smr::lower {
namespace {

using ir::Op;

constexpr Interval kAnyNumber{-Interval::kEndless, Interval::kEndless};
constexpr std::int64_t kMostEffort = 3'000'000;
constexpr int kMostWidenings = 40;

/// The locals that are not zero.
using Scalars = std::map<int, Interval>;
/// What a condition says of expressions.
using Facts = std::vector<std::pair<const ir::Expr*, Interval>>;

Interval hull(const Interval& a, const Interval& b) { return {std::min(a.least, b.least), std::max(a.most, b.most)}; }
Interval overlap(const Interval& a, const Interval& b) {
    return {std::max(a.least, b.least), std::min(a.most, b.most)};
}
bool is_empty(const Interval& a) { return a.least > a.most; }

Interval product_of(const Interval& a, const Interval& b) {
    const auto times = [](long double x, long double y) { return x == 0 || y == 0 ? 0 : x * y; };
    const auto [least, most] =
        std::minmax({times(a.least, b.least), times(a.least, b.most), times(a.most, b.least), times(a.most, b.most)});
    return {least, most};
}

Interval quotient_of(const Interval& a, const Interval& b) {
    if (b.least >= 1 && b.least == b.most) return {std::trunc(a.least / b.least), std::trunc(a.most / b.least)};
    return hull(hull(a, {}), b.least >= 0 ? Interval{} : Interval{-a.most, -a.least});
}

Interval remainder_of(const Interval& a, const Interval& b) {
    const long double largest = std::max({-b.least, b.most, 1.0L}) - 1;
    return overlap(hull(a, {}), {-largest, largest});
}

class IntervalAnalysis {
  public:
    IntervalAnalysis(ir::Program& program, const std::map<int, Interval>& inputs) : program_(program), inputs_(inputs) {
        for (ir::Procedure* procedure : ir::procedures(program)) {
            for (const ir::Instruction& instruction : procedure->code) {
                std::visit([&](const auto& action) { collect_stops(action); }, instruction.action);
            }
        }
    }

    void run(const PointVisitor& visit) {
        const std::vector<ir::Procedure*> procedures = ir::procedures(program_);
        std::vector<std::map<int, Scalars>> starts(procedures.size());
        while (std::exchange(changed_, false) && effort_ < kMostEffort) {
            for (std::size_t i = 0; i < procedures.size(); ++i) starts[i] = solve(*procedures[i]);
        }
        const bool solved = effort_ < kMostEffort;
        for (std::size_t i = 0; i < procedures.size(); ++i) {
            std::vector<ir::Instruction>& code = procedures[i]->code;
            if (!solved) {
                for (int pc = 0; pc < std::ssize(code); ++pc)
                    visit(i, pc, [](const ir::Expr& e) { return e.op == Op::Constant ? point(e.value) : kAnyNumber; });
                continue;
            }
            const std::vector<bool> leads = leaders(code);
            for (auto& [first, state] : starts[i]) {
                const auto before = [&](int pc, const Scalars& now) {
                    visit(i, pc, [&](const ir::Expr& e) { return value(e, now, {}); });
                };
                walk(code, leads, first, std::move(state), before, [](int, int, const Scalars&) {});
            }
        }
    }

  private:
    struct Shared {
        Interval values;
        int changes = 0;
    };

    static Interval point(std::int64_t x) { return {static_cast<long double>(x), static_cast<long double>(x)}; }

    template <class Action>
    void collect_stops(const Action& action) {
        if constexpr (std::is_same_v<Action, ir::Assign> || std::is_same_v<Action, ir::Store>)
            collect_constants(action.value);
        if constexpr (std::is_same_v<Action, ir::Branch>) collect_constants(action.condition);
    }

    void collect_constants(const ir::Expr& e) {
        if (const auto x = static_cast<long double>(e.value); e.op == Op::Constant) stops_.insert({x - 1, x, x + 1});
        for (const ir::Expr& operand : e.operands) collect_constants(operand);
    }

    [[nodiscard]] Interval widened(const Interval& old, Interval now, int changes) const {
        const bool gives_up = changes > kMostWidenings;
        if (now.most > old.most) {
            const auto stop = stops_.lower_bound(now.most);
            now.most = stop == stops_.end() || gives_up ? Interval::kEndless : *stop;
        }
        if (now.least < old.least) {
            const auto stop = stops_.upper_bound(now.least);
            now.least = stop == stops_.begin() || gives_up ? -Interval::kEndless : *std::prev(stop);
        }
        return now;
    }

    void include(ir::Storage storage, int variable, const Interval& values) {
        Shared& cell = shared_[{storage, variable}];
        if (values.lies_in(cell.values)) return;
        const Interval both = hull(cell.values, values);
        cell.values = ++cell.changes <= 2 ? both : widened(cell.values, both, cell.changes);
        changed_ = true;
    }

    void assign(int local, const Interval& values, Scalars& state) {
        if (program_.locals[local].per_thread) return include(ir::Storage::Local, local, values);
        if (values == Interval{}) return void(state.erase(local));
        state[local] = values;
    }

    Interval value(const ir::Expr& e, const Scalars& state, const Facts& facts) {
        ++effort_;
        Interval result = computed(e, state, facts);
        for (const auto& [subject, values] : facts) {
            if (!is_empty(overlap(result, values)) && *subject == e) result = overlap(result, values);
        }
        return result;
    }

    Interval computed(const ir::Expr& e, const Scalars& state, const Facts& facts) {
        if (e.op == Op::Constant) return point(e.value);
        if (e.type.kind == ir::Kind::Bool) return {0, 1};
        if (e.type.kind >= ir::Kind::Pointer) return {};
        if (ir::is_word_operation(e.op)) return signed_range(64);
        if (e.op == Op::Local) {
            const auto local = static_cast<int>(e.value);
            if (program_.locals[local].per_thread) return shared_[{ir::Storage::Local, local}].values;
            const auto found = state.find(local);
            return found == state.end() ? Interval{} : found->second;
        }
        if (effort_ > 2 * kMostEffort) return kAnyNumber;
        if (e.op == Op::Select) return chosen(e, state, facts);
        const Interval a = value(e.operands[0], state, facts);
        const Interval b = value(e.operands[1], state, facts);
        switch (e.op) {
            case Op::Add: return {a.least + b.least, a.most + b.most};
            case Op::Subtract: return {a.least - b.most, a.most - b.least};
            case Op::Multiply: return product_of(a, b);
            case Op::Divide: return quotient_of(a, b);
            default: return remainder_of(a, b);
        }
    }

    Interval chosen(const ir::Expr& e, const Scalars& state, const Facts& facts) {
        std::optional<Interval> result;
        for (const bool holds : {true, false}) {
            Facts inner = facts;
            if (!learn(e.operands[0], holds, state, inner)) continue;
            const Interval arm = value(e.operands[holds ? 1 : 2], state, inner);
            result = hull(result.value_or(arm), arm);
        }
        return result.value_or(Interval{});
    }

    /// Adds what follows if the condition has this value. False if it cannot have it.
    bool learn(const ir::Expr& e, bool holds, const Scalars& state, Facts& facts) {
        if (e.op == Op::Not) return learn(e.operands[0], !holds, state, facts);
        if (e.op == (holds ? Op::And : Op::Or))
            return learn(e.operands[0], holds, state, facts) && learn(e.operands[1], holds, state, facts);
        if ((e.op != Op::Less && e.op != Op::Equal) || e.operands[0].type.kind == ir::Kind::Pointer) return true;
        std::array sides = {value(e.operands[0], state, facts), value(e.operands[1], state, facts)};
        const auto [a, b] = sides;
        if (e.op == Op::Less && holds) {
            sides = {overlap(a, {kAnyNumber.least, b.most - 1}), overlap(b, {a.least + 1, kAnyNumber.most})};
        } else if (e.op == Op::Less) {
            sides = {overlap(a, {b.least, kAnyNumber.most}), overlap(b, {kAnyNumber.least, a.most})};
        } else if (holds) {
            sides = {overlap(a, b), overlap(a, b)};
        } else if (b.least == b.most) {
            sides[0] = {a.least + (a.least == b.least ? 1 : 0), a.most - (a.most == b.most ? 1 : 0)};
        }
        for (std::size_t i = 0; i < sides.size(); ++i) facts.emplace_back(&e.operands[i], sides.at(i));
        return !is_empty(sides[0]) && !is_empty(sides[1]);
    }

    bool narrow(const ir::Expr& condition, bool holds, Scalars& state) {
        Facts facts;
        if (!learn(condition, holds, state, facts)) return false;
        for (auto [subject, values] : facts) {
            if (const bool adds = subject->op == Op::Add;
                (adds || subject->op == Op::Subtract) && subject->operands[1].op == Op::Constant) {
                const long double offset = point(subject->operands[1].value).least * (adds ? 1 : -1);
                values = {values.least - offset, values.most - offset};
                subject = subject->operands.data();
            }
            const auto local = static_cast<int>(subject->value);
            if (subject->op == Op::Local && !program_.locals[local].per_thread) assign(local, values, state);
        }
        return true;
    }

    /// False if no run goes on to the next instruction.
    bool execute(ir::Action& action, Scalars& state) {
        if (const auto* a = std::get_if<ir::Assign>(&action)) assign(a->target, value(a->value, state, {}), state);
        if (const auto* a = std::get_if<ir::Load>(&action))
            assign(a->target, shared_[{a->place.storage, a->place.variable}].values, state);
        if (const auto* a = std::get_if<ir::Store>(&action))
            include(a->place.storage, a->place.variable, value(a->value, state, {}));
        if (const auto* a = std::get_if<ir::Input>(&action)) assign(a->target, input(a->target), state);
        if (const auto* a = std::get_if<ir::Assume>(&action)) return narrow(a->condition, true, state);
        if (const auto* a = std::get_if<ir::Check>(&action)) return narrow(a->condition, true, state);
        return falls_through(action);
    }

    [[nodiscard]] Interval input(int local) const {
        const auto found = inputs_.find(local);
        return found == inputs_.end() ? signed_range(64) : found->second;
    }

    static std::vector<bool> leaders(std::vector<ir::Instruction>& code) {
        std::vector<bool> leads(code.size());
        for (ir::Instruction& instruction : code)
            for_each_destination(instruction.action, [&](int& to) { leads[to] = true; });
        return leads;
    }

    void walk(std::vector<ir::Instruction>& code, const std::vector<bool>& leads, int pc, Scalars state,
              const std::function<void(int, const Scalars&)>& before,
              const std::function<void(int from, int to, const Scalars&)>& leave) {
        for (;; ++pc) {
            before(pc, state);
            ir::Action& action = code[pc].action;
            if (const auto* branch = std::get_if<ir::Branch>(&action)) {
                for (const bool holds : {true, false}) {
                    Scalars arm = state;
                    if (narrow(branch->condition, holds, arm))
                        leave(pc, holds ? branch->if_true : branch->if_false, arm);
                }
                return;
            }
            for_each_destination(action, [&](int& to) { leave(pc, to, state); });
            if (!execute(action, state)) return;
            if (leads[pc + 1]) return leave(pc, pc + 1, state);
        }
    }

    /// Whether the state grew. Along a jump backward it is widened.
    bool join(Scalars& into, const Scalars& from, int* changes) {
        effort_ += std::ssize(into) / 4;
        Scalars both = from;
        for (const auto& [local, values] : into) both[local] = hull(both[local], values);
        for (auto& [local, values] : both) {
            const auto old = into.find(local);
            const Interval before = old == into.end() ? Interval{} : old->second;
            values = hull(values, before);
            if (changes != nullptr) values = widened(before, values, *changes);
        }
        if (both == into) return false;
        if (changes != nullptr) ++*changes;
        into = std::move(both);
        return true;
    }

    std::map<int, Scalars> solve(ir::Procedure& procedure) {
        std::map<int, Scalars> starts = {{0, {}}};
        for (const int parameter : procedure.parameters) {
            if (program_.locals[parameter].type.kind < ir::Kind::Pointer) starts[0][parameter] = input(parameter);
        }
        const std::vector<bool> leads = leaders(procedure.code);
        std::map<int, int> changes;
        std::set<int> open = {0};
        const auto leave = [&](int from, int to, const Scalars& state) {
            effort_ += std::ssize(state) / 4;
            const auto [start, fresh] = starts.emplace(to, state);
            if (fresh || join(start->second, state, to <= from ? &changes[to] : nullptr)) open.insert(to);
        };
        while (!open.empty() && effort_ < kMostEffort) {
            const int first = open.extract(open.begin()).value();
            walk(
                procedure.code, leads, first, starts[first], [&](int, const Scalars&) { ++effort_; }, leave);
        }
        return starts;
    }

    ir::Program& program_;
    const std::map<int, Interval>& inputs_;
    std::set<long double> stops_;
    std::map<std::pair<ir::Storage, int>, Shared> shared_;  ///< Also local arrays and `thread_local` variables.
    bool changed_ = true;
    std::int64_t effort_ = 0;
};

}  // namespace

Interval signed_range(int bits) { return {-std::ldexp(1.0L, bits - 1), std::ldexp(1.0L, bits - 1) - 1}; }

void visit_intervals(ir::Program& program, const std::map<int, Interval>& inputs, const PointVisitor& visit) {
    IntervalAnalysis(program, inputs).run(visit);
}

}  // namespace smr::lower
