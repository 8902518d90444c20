// Forward substitution over available assignments, and jump threading with what those tell.
#include <algorithm>
#include <map>
#include <memory>
#include <optional>

#include "frontend/clang/simplify/expressions.h"
#include "frontend/clang/simplify/simplify.h"
#include "frontend/slots.h"

namespace smr::compiled {
namespace {

/// A larger expression stays in its local.
constexpr int kLargestSubstitute = 24;
constexpr std::size_t kLongestThread = 24;

/// The prover takes each of these for a new number, so its result stays in one local.
bool has_word_operation(const ir::Expr& e) {
    return ir::is_word_operation(e.op) || std::ranges::any_of(e.operands, has_word_operation);
}

/// That a local equals an expression of other locals.
struct Equation {
    ir::Expr value;
    std::vector<int> reads;
};

class Equations {
  public:
    void forget(int local) {
        known_.erase(local);
        const auto readers = readers_.find(local);
        if (readers == readers_.end()) return;
        for (const int reader : readers->second) {
            const auto found = known_.find(reader);
            if (found != known_.end() &&
                std::count(found->second->reads.begin(), found->second->reads.end(), local) > 0) {
                known_.erase(found);
            }
        }
        readers_.erase(readers);
    }

    void run(ir::Action& action) {
        const int* target = lower::assigned_slot(action);
        if (target == nullptr) return;
        forget(*target);
        auto* assign = std::get_if<ir::Assign>(&action);
        if (assign != nullptr) learn(*target, assign->value);
    }

    void learn(int local, ir::Expr value) {
        if (size_of(value) > kLargestSubstitute || has_word_operation(value)) return;
        std::vector<int> reads;
        lower::for_each_read(value, [&](int& read) { reads.push_back(read); });
        if (std::count(reads.begin(), reads.end(), local) > 0) return;
        for (const int read : reads) readers_[read].push_back(local);
        known_[local] = std::make_shared<const Equation>(Equation{std::move(value), std::move(reads)});
    }

    /// Keeps what the other also knows. True if that is less.
    bool meet(const Equations& other) {
        return std::erase_if(known_, [&](const auto& entry) {
                   const auto found = other.known_.find(entry.first);
                   return found == other.known_.end() ||
                          (found->second != entry.second && found->second->value != entry.second->value);
               }) > 0;
    }

    void keep_only(const std::vector<bool>& wanted) {
        std::erase_if(known_, [&](const auto& entry) { return !wanted[entry.first]; });
        readers_.clear();
        for (const auto& [local, equation] : known_) {
            for (const int read : equation->reads) readers_[read].push_back(local);
        }
    }

    bool substitute(ir::Expr& e) const {
        if (e.op == ir::Op::Local) {
            const auto found = known_.find(static_cast<int>(e.value));
            if (found == known_.end()) return false;
            ir::Expr value = found->second->value;
            if (substitute(value) && size_of(value) > kLargestSubstitute) value = found->second->value;
            e = std::move(value);
            return true;
        }
        bool changed = false;
        for (ir::Expr& operand : e.operands) changed = substitute(operand) || changed;
        if (changed) e = refolded(std::move(e));
        return changed;
    }

  private:
    std::map<int, std::shared_ptr<const Equation>> known_;
    std::map<int, std::vector<int>> readers_;
};

class Propagation {
  public:
    Propagation(Graph& graph, const Surroundings& around)
        : graph_(graph), around_(around), crosses_(around.locals.size()), entries_(graph.size()) {}

    bool run() {
        find_crossing();
        solve();
        const int blocks = static_cast<int>(graph_.size());
        std::vector<Equations> exits;
        exits.reserve(blocks);
        for (int block = 0; block < blocks; ++block) exits.push_back(rewrite(block));
        for (int block = 0; block < blocks; ++block) thread_from(block, exits[block]);
        return changed_;
    }

  private:
    /// Only a local that is read in a block before it is written there is worth knowing between blocks.
    void find_crossing() {
        std::vector<int> written(crosses_.size(), -1);
        for (int block = 0; block < std::ssize(graph_); ++block) {
            for (ir::Instruction& instruction : graph_[block]) {
                for_each_expression(instruction.action, [&](ir::Expr& e) {
                    lower::for_each_read(
                        e, [&](int& local) { crosses_[local] = crosses_[local] || written[local] != block; });
                });
                if (const int* target = lower::assigned_slot(instruction.action)) written[*target] = block;
            }
        }
    }

    /// A branch on a flag tells its value.
    Equations along(int block, int to, Equations equations) const {
        const auto* branch = std::get_if<ir::Branch>(&graph_[block].back().action);
        if (branch != nullptr && branch->condition.op == ir::Op::Local && branch->if_true != branch->if_false) {
            equations.learn(static_cast<int>(branch->condition.value), boolean(to == branch->if_true));
        }
        return equations;
    }

    void solve() {
        entries_[0].emplace();
        for (std::set<int> pending{0}; !pending.empty();) {
            const int block = pending.extract(pending.begin()).value();
            Equations equations = entries_[block].value_or(Equations{});
            for (ir::Instruction& instruction : graph_[block]) equations.run(instruction.action);
            equations.keep_only(crosses_);
            for (const int next : successors(graph_[block])) {
                std::optional<Equations>& entry = entries_[next];
                if (entry && !entry->meet(along(block, next, equations))) continue;
                if (!entry) entry = along(block, next, equations);
                pending.insert(next);
            }
        }
    }

    Equations rewrite(int block) {
        Equations equations = entries_[block].value_or(Equations{});
        for (ir::Instruction& instruction : graph_[block]) {
            for_each_expression(instruction.action,
                                [&](ir::Expr& e) { changed_ = equations.substitute(e) || changed_; });
            if (auto* assign = std::get_if<ir::Assign>(&instruction.action)) {
                assign->value = as_kind(std::move(assign->value), around_.locals[assign->target].type.kind);
            }
            equations.run(instruction.action);
        }
        return equations;
    }

    /// The assignments on the way from a block to the arm that a branch is known to take, and a jump there.
    std::optional<std::vector<ir::Instruction>> shortcut(int to, Equations equations, const ir::Branch* before,
                                                         bool held) {
        std::vector<ir::Instruction> path;
        std::set<int> seen;
        bool is_fresh = before != nullptr;
        while (seen.insert(to).second) {
            for (ir::Instruction instruction : graph_[to]) {
                if (auto* branch = std::get_if<ir::Branch>(&instruction.action)) {
                    if (is_fresh && branch->condition == before->condition) branch->condition = boolean(held);
                    equations.substitute(branch->condition);
                    if (branch->condition.op != ir::Op::Constant) return std::nullopt;
                    instruction.action = ir::Jump{branch->condition.value != 0 ? branch->if_true : branch->if_false};
                    path.push_back(std::move(instruction));
                    return path;
                }
                if (const auto* jump = std::get_if<ir::Jump>(&instruction.action)) {
                    to = jump->to;
                    break;
                }
                auto* assign = std::get_if<ir::Assign>(&instruction.action);
                if (assign == nullptr || path.size() == kLongestThread) return std::nullopt;
                path.push_back(instruction);
                if (is_fresh) {
                    ir::Expr tested = before->condition;
                    lower::for_each_read(tested, [&](int& local) { is_fresh = is_fresh && local != assign->target; });
                }
                equations.substitute(assign->value);
                equations.run(instruction.action);
            }
        }
        return std::nullopt;
    }

    void thread_from(int block, const Equations& exit) {
        const ir::Action last = graph_[block].back().action;
        const auto* branch = std::get_if<ir::Branch>(&last);
        ir::Action changed = last;
        lower::for_each_destination(changed, [&](int& to) {
            const bool is_decided = branch != nullptr && branch->if_true != branch->if_false;
            auto path = shortcut(to, along(block, to, exit), is_decided ? branch : nullptr,
                                 is_decided && to == branch->if_true);
            if (!path) return;
            to = static_cast<int>(graph_.size());
            graph_.push_back(std::move(*path));
            changed_ = true;
        });
        graph_[block].back().action = std::move(changed);
    }

    Graph& graph_;
    const Surroundings& around_;
    std::vector<bool> crosses_;
    std::vector<std::optional<Equations>> entries_;
    bool changed_ = false;
};

}  // namespace

bool propagate(Graph& graph, const Surroundings& around) { return Propagation(graph, around).run(); }

}  // namespace smr::compiled
