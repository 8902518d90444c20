// Polyvariant specialisation (Jones, Gomard and Sestoft, 1993, chapter 4). A walk that swaps two guards uses slot 0 in
// its even rounds and slot 1 in its odd ones. As one loop, each lemma about it needs a case for each slot. As two
// copies of the loop, it is the code that a person would have written, with `protect0` and `protect1`.
//
// Only numbers that are computed from constants alone are followed, and only those that decide whether a call is made
// or a binding's check fails. Which ones those are affects the size of the code, and never its meaning.
#include "frontend/clang/simplify/specialise.h"

#include <algorithm>
#include <map>
#include <set>
#include <stdexcept>
#include <utility>

#include "frontend/fold.h"
#include "frontend/slots.h"

namespace smr::compiled {
namespace {

using Locals = std::set<int>;
/// The locals whose value is known.
using Constants = std::map<int, std::int64_t>;

/// A local with more values than this is a counter, and is not followed.
constexpr std::size_t kMostValuesFollowed = 48;
/// How far a procedure may grow: to this many times its size, and this many instructions more.
constexpr std::size_t kMostGrowth = 12;
constexpr std::size_t kGrowthAllowance = 200;
/// Several numbers that take turns need a copy for each of their orders. The prover does better to name slots by them.
constexpr std::size_t kManyNumbers = 3;
constexpr std::size_t kMostGrowthOfMany = 3;

bool are_many(const Locals& followed, const std::vector<ir::Variable>& locals) {
    return followed.size() >= kManyNumbers &&
           std::ranges::none_of(followed, [&](int local) { return locals[local].per_thread; });
}

Locals locals_read(ir::Action& action) {
    Locals read;
    lower::for_each_read(action, [&](int& local) { read.insert(local); });
    return read;
}

void for_each_action(const std::vector<ThreadPart>& parts, const auto& visit) {
    for (const ThreadPart& part : parts) {
        for (std::vector<ir::Instruction>& block : part.graph) {
            for (ir::Instruction& instruction : block) visit(part.graph, instruction.action);
        }
    }
}

/// The numbers that no input, load or address has a part in.
Locals closed_locals(const std::vector<ThreadPart>& parts, const std::vector<ir::Variable>& locals) {
    Locals closed;
    for (std::size_t i = 0; i < locals.size(); ++i) {
        const ir::Variable& local = locals[i];
        if (local.length == 0 && (local.type.kind == ir::Kind::Int || local.type.kind == ir::Kind::Bool)) {
            closed.insert(static_cast<int>(i));
        }
    }
    for (const ThreadPart& part : parts) {
        for (const int parameter : part.parameters) closed.erase(parameter);
    }
    for (std::size_t before = 0; before != closed.size();) {
        before = closed.size();
        for_each_action(parts, [&](Graph& /*graph*/, ir::Action& action) {
            if (const int* part = lower::updated_slot(action)) closed.erase(*part);
            const int* target = lower::assigned_slot(action);
            if (target == nullptr || !closed.contains(*target)) return;
            const auto is_closed = [&](int local) { return closed.contains(local); };
            if (!std::holds_alternative<ir::Assign>(action) || !std::ranges::all_of(locals_read(action), is_closed)) {
                closed.erase(*target);
            }
        });
    }
    return closed;
}

/// Whether a call, or a use of a followed local, comes from this block on before any access or choice.
bool leads_to_call(Graph& graph, int block, const Locals& followed) {
    const auto is_followed = [&](int local) { return followed.contains(local); };
    for (std::size_t blocks = 0; blocks < graph.size(); ++blocks) {
        for (ir::Instruction& instruction : graph[block]) {
            ir::Action& action = instruction.action;
            if (const auto* jump = std::get_if<ir::Jump>(&action)) {
                block = jump->to;
            } else if (const auto* assign = std::get_if<ir::Assign>(&action)) {
                if (is_followed(assign->target)) return true;
            } else {
                return std::holds_alternative<ir::Event>(action) ||
                       std::ranges::any_of(locals_read(action), is_followed);
            }
        }
    }
    return false;
}

Locals deciding_locals(const std::vector<ThreadPart>& parts, const std::vector<ir::Variable>& locals) {
    const Locals closed = closed_locals(parts, locals);
    Locals followed;
    const auto decides = [&](Graph& graph, const ir::Action& action) {
        if (const auto* assign = std::get_if<ir::Assign>(&action)) return followed.contains(assign->target);
        if (const auto* check = std::get_if<ir::Check>(&action)) {
            return check->fault == ir::Fault::Protocol || check->fault == ir::Fault::BeyondLimit;
        }
        const auto* branch = std::get_if<ir::Branch>(&action);
        return branch != nullptr &&
               (leads_to_call(graph, branch->if_true, followed) || leads_to_call(graph, branch->if_false, followed));
    };
    for (std::size_t before = 1; before != followed.size();) {
        before = followed.size();
        for_each_action(parts, [&](Graph& graph, ir::Action& action) {
            if (!decides(graph, action)) return;
            for (const int local : locals_read(action)) {
                if (closed.contains(local)) followed.insert(local);
            }
        });
    }
    return followed;
}

std::optional<std::int64_t> word_result(ir::Op op, std::uint64_t a, std::uint64_t b) {
    constexpr std::uint64_t kBits = 64;
    switch (op) {
        case ir::Op::BitAnd: return a & b;
        case ir::Op::BitOr: return a | b;
        case ir::Op::BitXor: return a ^ b;
        case ir::Op::WrappingAdd: return a + b;
        case ir::Op::WrappingMultiply: return a * b;
        default: break;
    }
    if (b >= kBits) return std::nullopt;
    return op == ir::Op::ShiftLeft ? a << b : a >> b;
}

void put_constants(ir::Expr& e, const Constants& known) {
    if (e.op == ir::Op::Local) {
        const auto found = known.find(static_cast<int>(e.value));
        if (found != known.end()) e = {ir::Op::Constant, e.type, found->second};
        return;
    }
    for (ir::Expr& operand : e.operands) put_constants(operand, known);
    const auto is_constant = [](const ir::Expr& operand) { return operand.op == ir::Op::Constant; };
    if (std::ranges::none_of(e.operands, is_constant)) return;
    if (ir::is_word_operation(e.op)) {
        if (!std::ranges::all_of(e.operands, is_constant)) return;
        if (const auto value = word_result(e.op, e.operands[0].value, e.operands[1].value)) e = lower::number(*value);
    } else if (e.op == ir::Op::Select) {
        if (is_constant(e.operands[0])) e = ir::Expr(e.operands[e.operands[0].value != 0 ? 1 : 2]);
    } else if (e.op == ir::Op::Not) {
        e = lower::apply(e.op, e.operands[0]);
    } else if (e.op >= ir::Op::And && e.op <= ir::Op::Remainder) {
        try {
            e = lower::apply(e.op, e.operands[0], e.operands[1]);
        } catch (const std::overflow_error&) {
            // It stays as it is, for the engines to judge.
        }
    }
}

/// One procedure, with a copy of each block for each way that the followed locals can be at its start.
class Variants {
  public:
    Variants(Graph& graph, const std::vector<ir::Variable>& locals, const Locals& followed)
        : graph_(graph),
          followed_(followed),
          growth_(are_many(followed, locals) ? kMostGrowthOfMany : kMostGrowth),
          live_(graph.size()) {
        for (const int local : followed) {
            if (locals[local].per_thread) lasting_.insert(local);
        }
        find_live();
    }

    /// The local to give up, if the code would grow too much.
    std::optional<int> run(const Constants& start) {
        std::size_t room = kGrowthAllowance;
        for (const std::vector<ir::Instruction>& block : graph_) room += growth_ * block.size();
        variant(0, start);
        for (std::size_t size = 0; result.size() < starts_.size();) {
            result.push_back(copy(starts_[result.size()]));
            size += result.back().size();
            if (values_.empty()) continue;
            const auto most =
                std::ranges::max_element(values_, {}, [](const auto& each) { return each.second.size(); });
            if (most->second.size() > kMostValuesFollowed || size > room) return most->first;
        }
        return std::nullopt;
    }

    Graph result;
    std::vector<Constants> exits;  ///< What is known at each Return.

  private:
    using Start = std::pair<int, Constants>;

    void find_live() {
        for (bool changed = true; changed;) {
            changed = false;
            for (std::size_t block = graph_.size(); block-- > 0;) {
                Locals live;
                for (auto each = graph_[block].rbegin(); each != graph_[block].rend(); ++each) {
                    if (std::holds_alternative<ir::Return>(each->action)) live = lasting_;
                    lower::for_each_destination(each->action,
                                                [&](int& to) { live.insert(live_[to].begin(), live_[to].end()); });
                    if (const int* target = lower::assigned_slot(each->action)) live.erase(*target);
                    lower::for_each_read(each->action, [&](int& local) {
                        if (followed_.contains(local)) live.insert(local);
                    });
                }
                changed = changed || live != live_[block];
                live_[block] = std::move(live);
            }
        }
    }

    int variant(int block, Constants known) {
        std::erase_if(known, [&](const auto& each) { return !live_[block].contains(each.first); });
        const auto [entry, added] = indices_.emplace(Start(block, known), starts_.size());
        if (!added) return entry->second;
        for (const auto& [local, value] : known) values_[local].insert(value);
        starts_.push_back(entry->first);
        return entry->second;
    }

    /// A branch that is decided becomes a jump. Assignments stay, for where the value is no longer known.
    void settle(ir::Action& action, Constants& known) const {
        for_each_expression(action, [&](ir::Expr& e) { put_constants(e, known); });
        if (const int* target = lower::assigned_slot(action)) known.erase(*target);
        if (const auto* assign = std::get_if<ir::Assign>(&action);
            assign != nullptr && followed_.contains(assign->target)) {
            if (const auto value = lower::constant_of(assign->value)) known[assign->target] = *value;
        }
        if (const auto* branch = std::get_if<ir::Branch>(&action)) {
            if (const auto value = lower::constant_of(branch->condition)) {
                action = ir::Jump{*value != 0 ? branch->if_true : branch->if_false};
            }
        }
    }

    std::vector<ir::Instruction> copy(const Start& start) {
        std::vector<ir::Instruction> block = graph_[start.first];
        Constants known = start.second;
        for (ir::Instruction& instruction : block) {
            settle(instruction.action, known);
            lower::for_each_destination(instruction.action, [&](int& to) { to = variant(to, known); });
            if (std::holds_alternative<ir::Return>(instruction.action)) exits.push_back(known);
        }
        return block;
    }

    Graph& graph_;
    const Locals& followed_;
    std::size_t growth_;
    Locals lasting_;
    std::vector<Locals> live_;
    std::map<Start, int> indices_;
    std::vector<Start> starts_;
    std::map<int, std::set<std::int64_t>> values_;
};

/// Specialises every part, or names a local that must be given up first.
std::optional<int> specialise_on(const std::vector<ThreadPart>& parts, const std::vector<ir::Variable>& locals,
                                 const Locals& followed) {
    using When = ThreadPart::When;
    Constants fresh;
    for (const int local : followed) {
        if (locals[local].per_thread) fresh[local] = 0;
    }
    // What holds between a thread's operations: all that its start leaves, and that no operation leaves otherwise.
    Constants idle;
    bool has_started = false;
    std::vector<Graph> results(parts.size());
    for (bool again = true; again;) {
        again = false;
        for (std::size_t i = 0; i < parts.size(); ++i) {
            const When when = parts[i].when;
            Variants variants(parts[i].graph, locals, followed);
            if (const auto excess = variants.run(when == When::Alone || when == When::First ? fresh : idle))
                return excess;
            results[i] = std::move(variants.result);
            if (when == When::Alone || when == When::Last) continue;
            for (const Constants& left : variants.exits) {
                if (when == When::First && !std::exchange(has_started, true)) idle = left;
                const auto differs = [&](const auto& each) {
                    const auto found = left.find(each.first);
                    return !fresh.contains(each.first) || found == left.end() || found->second != each.second;
                };
                again = std::erase_if(idle, differs) > 0 || again;
            }
        }
    }
    for (std::size_t i = 0; i < parts.size(); ++i) parts[i].graph = std::move(results[i]);
    return std::nullopt;
}

}  // namespace

bool specialise(const std::vector<ThreadPart>& parts, const std::vector<ir::Variable>& locals) {
    for (Locals followed = deciding_locals(parts, locals); !followed.empty();) {
        const std::optional<int> excess = specialise_on(parts, locals, followed);
        if (!excess) return true;
        if (are_many(followed, locals)) return false;
        followed.erase(*excess);
    }
    return false;
}

}  // namespace smr::compiled
