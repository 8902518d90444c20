// Liveness, and what follows from it: dead code goes, and copies are coalesced (Chaitin, 1982).
#include <algorithm>
#include <map>
#include <numeric>

#include "frontend/clang/simplify/expressions.h"
#include "frontend/clang/simplify/simplify.h"
#include "frontend/slots.h"

namespace smr::compiled {
namespace {

using Live = std::set<int>;

/// The local that an instruction sets, if that is all that it does; or -1.
int only_sets(const ir::Action& action, const Surroundings& around) {
    const auto is_safe = [&](const ir::Place& place) {
        return place.storage == ir::Storage::Local && place.index && constant_of(*place.index) >= 0 &&
               place.index->value < around.locals[place.variable].length;
    };
    if (const auto* assign = std::get_if<ir::Assign>(&action)) return assign->target;
    if (const auto* input = std::get_if<ir::Input>(&action)) return input->target;
    if (const auto* update = std::get_if<ir::SetUpdate>(&action)) return update->set;
    if (const auto* copy = std::get_if<ir::SetCopy>(&action)) return copy->target;
    if (const auto* store = std::get_if<ir::Store>(&action)) return is_safe(store->place) ? store->place.variable : -1;
    const auto* load = std::get_if<ir::Load>(&action);
    if (load == nullptr) return -1;
    const bool is_address =
        load->place.storage == ir::Storage::Global && around.addresses.contains(load->place.variable);
    return is_address || is_safe(load->place) ? load->target : -1;
}

/// Goes back over an instruction. False if it is dead, and then what it reads does not count.
bool step_back(ir::Action& action, Live& live, const Surroundings& around) {
    const int set = only_sets(action, around);
    if (set >= 0 && !live.contains(set)) return false;
    const auto* assign = std::get_if<ir::Assign>(&action);
    if (assign != nullptr && assign->value.op == ir::Op::Local && assign->value.value == set) return false;
    const int* target = lower::assigned_slot(action);
    if (target != nullptr && !std::holds_alternative<ir::SetTake>(action)) live.erase(*target);
    if (std::holds_alternative<ir::Return>(action)) live = around.outliving;
    lower::for_each_read(action, [&](int& local) { live.insert(local); });
    return true;
}

/// What is live at the end of each block.
std::vector<Live> live_out(Graph& graph, const Surroundings& around) {
    std::vector<std::vector<int>> before(graph.size());
    std::set<int> pending;
    for (int block = 0; block < std::ssize(graph); ++block) {
        pending.insert(block);
        for (const int next : successors(graph[block])) before[next].push_back(block);
    }
    std::vector<Live> out(graph.size());
    while (!pending.empty()) {
        const int block = pending.extract(std::prev(pending.end())).value();
        Live live = out[block];
        for (auto each = graph[block].rbegin(); each != graph[block].rend(); ++each)
            step_back(each->action, live, around);
        for (const int earlier : before[block]) {
            const std::size_t size = out[earlier].size();
            out[earlier].insert(live.begin(), live.end());
            if (out[earlier].size() != size) pending.insert(earlier);
        }
    }
    return out;
}

class Coalescer {
  public:
    Coalescer(Graph& graph, const Surroundings& around, const std::vector<int>& parameters)
        : graph_(graph), around_(around), parameters_(parameters), merged_(around.locals.size()) {
        std::iota(merged_.begin(), merged_.end(), 0);
    }

    void run() {
        find_conflicts();
        for (const auto& [target, source] : copies_) merge(find(target), find(source));
        for (std::vector<ir::Instruction>& block : graph_) {
            for (ir::Instruction& instruction : block) {
                if (int* target = lower::assigned_slot(instruction.action)) *target = find(*target);
                for_each_expression(instruction.action, [&](ir::Expr& e) { rename(e); });
            }
        }
    }

  private:
    void conflict(int a, int b) {
        conflicts_[a].insert(b);
        conflicts_[b].insert(a);
    }

    void find_conflicts() {
        std::vector<Live> out = live_out(graph_, around_);
        for (std::size_t block = 0; block < graph_.size(); ++block) {
            Live& live = out[block];
            for (auto each = graph_[block].rbegin(); each != graph_[block].rend(); ++each) {
                const auto* assign = std::get_if<ir::Assign>(&each->action);
                const int source =
                    assign != nullptr && assign->value.op == ir::Op::Local ? static_cast<int>(assign->value.value) : -1;
                if (source >= 0) copies_.emplace_back(assign->target, source);
                if (const int* target = lower::assigned_slot(each->action)) {
                    for (const int other : live) {
                        if (other != source && other != *target) conflict(*target, other);
                    }
                }
                step_back(each->action, live, around_);
            }
        }
        for (const int a : out[0]) {
            for (const int b : out[0]) conflict(a, b);
        }
    }

    int find(int local) { return merged_[local] == local ? local : merged_[local] = find(merged_[local]); }

    /// A thread-local keeps its name before a variable, and that before a temporary.
    [[nodiscard]] int rank(int local) const {
        const ir::Variable& variable = around_.locals[local];
        return variable.per_thread ? 2 : variable.temporary ? 0 : 1;
    }

    void merge(int kept, int gone) {
        if (rank(gone) > rank(kept)) std::swap(kept, gone);
        const ir::Type a = around_.locals[kept].type;
        const ir::Type b = around_.locals[gone].type;
        const auto is_wide = [](ir::Kind kind) { return kind == ir::Kind::Int || kind == ir::Kind::Data; };
        const auto is_parameter = [&](int local) {
            return std::count(parameters_.begin(), parameters_.end(), local) > 0;
        };
        if (kept == gone || rank(gone) == 2 || is_parameter(kept) || is_parameter(gone)) return;
        if ((a.kind != b.kind && !(is_wide(a.kind) && is_wide(b.kind))) || conflicts_[kept].contains(gone)) return;
        if (a.pointee != b.pointee && a.pointee >= 0 && b.pointee >= 0) return;
        if (a.kind != b.kind && rank(kept) == 2) return;
        if (a.kind != b.kind) around_.locals[kept].type.kind = ir::Kind::Int;
        merged_[gone] = kept;
        for (const int other : std::set(conflicts_[gone])) conflict(kept, find(other));
    }

    void rename(ir::Expr& e) {
        if (e.op == ir::Op::Local) {
            e.value = find(static_cast<int>(e.value));
            e.type = around_.locals[e.value].type;
        }
        for (ir::Expr& operand : e.operands) rename(operand);
    }

    Graph& graph_;
    const Surroundings& around_;
    const std::vector<int>& parameters_;
    std::vector<int> merged_;
    std::map<int, std::set<int>> conflicts_;
    std::vector<std::pair<int, int>> copies_;
};

}  // namespace

bool remove_dead(Graph& graph, const Surroundings& around) {
    std::vector<Live> out = live_out(graph, around);
    bool changed = false;
    for (std::size_t block = 0; block < graph.size(); ++block) {
        std::vector<ir::Instruction> kept;
        for (auto each = graph[block].rbegin(); each != graph[block].rend(); ++each) {
            if (step_back(each->action, out[block], around)) kept.push_back(std::move(*each));
        }
        changed = changed || kept.size() != graph[block].size();
        std::reverse(kept.begin(), kept.end());
        graph[block] = std::move(kept);
    }
    return changed;
}

void coalesce(Graph& graph, const Surroundings& around, const std::vector<int>& parameters) {
    Coalescer(graph, around, parameters).run();
    remove_dead(graph, around);
    straighten(graph);
}

}  // namespace smr::compiled
