#include "verifier/semantics/unroll.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cstdlib>
#include <map>
#include <set>
#include <utility>

#include "verifier/semantics/flow.h"
#include "verifier/semantics/passes.h"
#include "verifier/semantics/step.h"

namespace smr {
namespace {

constexpr std::int64_t kLongestUnrolledArray = 8;
constexpr std::size_t kMostGrowth = 6;

/// The counters whose values are known, and those values.
using Known = std::map<int, std::int64_t>;

std::optional<std::int64_t> fold(const ir::Expr& e) {
    if (e.op == ir::Op::Constant) return std::abs(e.value / 2) <= ir::kMaxVal ? std::optional(e.value) : std::nullopt;
    std::vector<std::int64_t> v;
    for (const ir::Expr& operand : e.operands) {
        if (const std::optional<std::int64_t> value = fold(operand)) v.push_back(*value);
    }
    if (e.op == ir::Op::And && std::ranges::count(v, 0) > 0) return 0;
    if (v.size() < e.operands.size()) return std::nullopt;
    switch (e.op) {
        case ir::Op::Not: return v[0] == 0 ? 1 : 0;
        case ir::Op::And: return 1;
        case ir::Op::Or: return v[0] != 0 || v[1] != 0 ? 1 : 0;
        case ir::Op::Equal: return v[0] == v[1] ? 1 : 0;
        case ir::Op::Less: return v[0] < v[1] ? 1 : 0;
        case ir::Op::Add: return v[0] + v[1];
        case ir::Op::Subtract: return v[0] - v[1];
        case ir::Op::Select: return v[v[0] != 0 ? 1 : 2];
        default: return std::nullopt;
    }
}

void replace_local(ir::Expr& e, int local, const ir::Expr& by) {
    if (e.op == ir::Op::Local && e.value == local) {
        e = by;
        return;
    }
    if (e.op == ir::Op::Other) return;
    for (ir::Expr& operand : e.operands) replace_local(operand, local, by);
}

void replace_local(ir::Action& action, int local, const ir::Expr& by) {
    flow::edit_expressions(action, [&](ir::Expr& e) { replace_local(e, local, by); });
}

ir::Place* editable_place(ir::Action& action) {
    if (auto* load = std::get_if<ir::Load>(&action)) return &load->place;
    auto* store = std::get_if<ir::Store>(&action);
    return store == nullptr ? nullptr : &store->place;
}

ir::Check out_of_bounds() { return {{ir::Op::Constant, {ir::Kind::Bool}, 0}, ir::Fault::OutOfBounds}; }

bool is_out_of_bounds(const ir::Program& program, const ir::Place& place) {
    const ir::Variable& array = variable_of(program, place.storage, place.variable);
    return place.index && place.index->op == ir::Op::Constant && array.extent < 0 &&
           (place.index->value < 0 || place.index->value >= array.length);
}

/// The numbers from which an index into a short array of pointers is computed.
std::set<int> find_counters(const Model& model) {
    std::set<int> counters;
    const auto add = [&](const ir::Expr& part) {
        const ir::Variable* const local = part.op == ir::Op::Local ? &model.program.locals[part.value] : nullptr;
        if (local != nullptr && local->type.kind == ir::Kind::Int && !local->per_thread)
            counters.insert(static_cast<int>(part.value));
    };
    for (const ir::Instruction& instruction : model.code) {
        const ir::Place* const place = flow::place_of(instruction.action);
        if (place == nullptr || !place->index || place->storage == ir::Storage::Global) continue;
        const ir::Variable& array = variable_of(model.program, place->storage, place->variable);
        if (array.type.kind == ir::Kind::Pointer && array.length <= kLongestUnrolledArray && array.extent < 0 &&
            !array.per_thread)
            flow::for_each_part(*place->index, add);
    }
    // The value that a loop starts from would be known for long after, and double much code to no purpose.
    std::set<int> stepped;
    for (const ir::Instruction& instruction : model.code) {
        const auto* assign = std::get_if<ir::Assign>(&instruction.action);
        if (assign != nullptr && std::ranges::count(flow::reads(*assign), assign->target) > 0)
            stepped.insert(assign->target);
    }
    for (std::size_t before = 0; std::exchange(before, counters.size()) != counters.size();) {
        for (const ir::Instruction& instruction : model.code) {
            const auto* assign = std::get_if<ir::Assign>(&instruction.action);
            if (assign != nullptr && counters.contains(assign->target) && !stepped.contains(assign->target))
                flow::for_each_part(assign->value, add);
        }
    }
    return counters;
}

/// The words of a quoted lemma, but for those that name a copy or an intermediate value.
std::vector<std::string> words_of(std::string_view quote) {
    if (quote.starts_with(kWhere)) quote.remove_prefix(std::min(quote.size(), quote.find(':')));
    std::vector<std::string> words(1);
    bool is_intermediate = false;
    for (const char letter : quote) {
        is_intermediate ^= letter == '`';
        if (!is_intermediate && (std::isalnum(static_cast<unsigned char>(letter)) != 0 || letter == '_')) {
            words.back() += letter;
        } else {
            words.emplace_back();
        }
    }
    return words;
}

bool is_quoted(const Model& model, const ir::Variable& counter) {
    const auto names_it = [&](const std::string& quote) {
        return std::ranges::count(words_of(quote), counter.name) > 0;
    };
    return std::ranges::any_of(model.code, [&](const ir::Instruction& instruction) {
        const auto* hint = std::get_if<ir::Lemma>(&instruction.action);
        return hint != nullptr && std::ranges::any_of(hint->quotes, names_it);
    });
}

/// Every assignment stays, so each copy has the state that its original has, and what is known there is true of it.
class Copier {
  public:
    Copier(const Model& model, std::set<int> counters) : model_(model), counters_(std::move(counters)), result_(model) {
        result_.code.clear();
        result_.yields.clear();
        result_.operation.clear();
    }

    std::optional<Model> run() && {
        for (const int root : {model_.init, model_.start, model_.idle}) number_of(root, {});
        while (!pending_.empty()) {
            if (result_.code.size() > kMostGrowth * model_.code.size()) return std::nullopt;
            for (std::optional<int> next = numbers_.at(*pending_.begin()); next;) next = copy(*next);
        }
        for (int pc = 0; pc < std::ssize(result_.code); ++pc) {
            flow::for_each_target(result_.code[pc].action,
                                  [&](int& target) { target = target == flow::kFollowing ? pc + 1 : places_[target]; });
        }
        for (int* root : {&result_.init, &result_.start, &result_.idle}) *root = places_[numbers_.at({*root, {}})];
        if (!has_unrolled_) return std::nullopt;
        return std::move(result_);
    }

  private:
    using Point = std::pair<int, Known>;

    int number_of(int pc, Known known) {
        std::erase_if(known, [&](const auto& entry) {
            return pc == model_.idle || pc == model_.start || !std::ranges::binary_search(model_.live[pc], entry.first);
        });
        const auto [place, fresh] = numbers_.try_emplace({pc, std::move(known)}, points_.size());
        if (fresh) {
            points_.push_back(place->first);
            places_.push_back(-1);
            pending_.insert(place->first);
        }
        return place->second;
    }

    [[nodiscard]] ir::Action specialise(ir::Action action, const Known& known) const {
        for (const auto& [local, value] : known)
            replace_local(action, local, {ir::Op::Constant, model_.program.locals[local].type, value});
        if (ir::Place* const place = editable_place(action); place != nullptr && place->index) {
            if (const std::optional<std::int64_t> index = fold(*place->index))
                place->index = {ir::Op::Constant, {ir::Kind::Int}, *index};
        }
        const auto* branch = std::get_if<ir::Branch>(&action);
        const std::optional<std::int64_t> way = branch == nullptr ? std::nullopt : fold(branch->condition);
        return way ? ir::Jump{*way != 0 ? branch->if_true : branch->if_false} : action;
    }

    [[nodiscard]] Known known_after(const ir::Action& action, Known known) const {
        const std::optional<int> target = flow::written(action);
        if (!target || !counters_.contains(*target)) return known;
        known.erase(*target);
        const auto* assign = std::get_if<ir::Assign>(&action);
        const std::optional<std::int64_t> value = assign == nullptr ? std::nullopt : fold(assign->value);
        if (value && *value >= -1 && *value <= kLongestUnrolledArray) known[*target] = *value;
        return known;
    }

    void emit(ir::Action action, const Point& point, bool yields) {
        const auto& [pc, known] = point;
        result_.code.push_back({std::move(action), model_.code[pc].position, model_.code[pc].atomic});
        result_.yields.push_back(yields);
        result_.operation.push_back(model_.operation[pc]);
        std::vector<std::string> values;
        for (const auto& [local, value] : known) {
            const ir::Variable& counter = model_.program.locals[local];
            if (!counter.temporary) values.push_back(fmt::format("{} == {}", counter.name, value));
        }
        result_.origins.push_back({pc, fmt::format("{}", fmt::join(values, " and "))});
    }

    /// Tells the values of an index into a local array apart. With any other, the access is out of bounds.
    bool split_cases(const ir::Action& action, const Point& point) {
        const auto& [pc, known] = point;
        const ir::Place* const place = flow::place_of(action);
        if (place == nullptr || place->storage != ir::Storage::Local || model_.yields[pc]) return false;
        const ir::Expr index = place->index.value();
        const int counter = static_cast<int>(index.value);
        const int length = model_.program.locals[place->variable].length;
        if (index.op != ir::Op::Local || !counters_.contains(counter) || length > kLongestUnrolledArray ||
            !std::ranges::binary_search(model_.live[pc], counter))
            return false;
        for (int value = 0; value < length; ++value) {
            Known there = known;
            there[counter] = value;
            const ir::Expr is_it{ir::Op::Equal, {ir::Kind::Bool}, 0, {index, {ir::Op::Constant, index.type, value}}};
            emit(ir::Branch{is_it, number_of(pc, there), flow::kFollowing}, point, false);
        }
        emit(out_of_bounds(), point, false);
        emit(ir::Jump{numbers_.at(point)}, point, false);
        return true;
    }

    /// Jumps name points until all have their places. Gives the point that must come next.
    std::optional<int> copy(int number) {
        const Point point = points_[number];
        const auto& [pc, known] = point;
        pending_.erase(point);
        places_[number] = static_cast<int>(result_.code.size());
        ir::Action action = specialise(model_.code[pc].action, known);
        if (split_cases(action, point)) return std::nullopt;
        const Known after = known_after(action, known);
        flow::for_each_target(action, [&](int& target) { target = number_of(target, after); });
        const bool ends = std::holds_alternative<ir::Jump>(action) || std::holds_alternative<ir::Branch>(action) ||
                          std::holds_alternative<ir::Choose>(action) || std::holds_alternative<ir::Return>(action);
        const ir::Place* const place = flow::place_of(action);
        const bool faults = place != nullptr && is_out_of_bounds(model_.program, *place);
        if (place != nullptr && place->index && place->index->op == ir::Op::Constant && !faults && pc >= model_.start)
            has_unrolled_ |= indices_.try_emplace(pc, place->index->value).first->second != place->index->value;
        emit(std::move(action), point, model_.yields[pc]);
        if (ends) return std::nullopt;
        // No run gets past an index that is out of bounds, which ends a loop whose bound is not known.
        const int next = faults ? number : number_of(pc + 1, after);
        if (places_[next] < 0) return next;
        emit(ir::Jump{next}, point, false);
        return std::nullopt;
    }

    const Model& model_;
    std::set<int> counters_;
    Model result_;
    std::map<Point, int> numbers_;
    std::vector<Point> points_;
    std::vector<int> places_;  ///< Of each point in the new code, or -1.
    std::set<Point> pending_;
    std::map<int, std::int64_t> indices_;  ///< The first constant index of each instruction.
    bool has_unrolled_ = false;
};

void split_array(Model& model, int array) {
    const auto is_its = [&](const ir::Place* place) {
        return place != nullptr && place->storage == ir::Storage::Local && place->variable == array;
    };
    const auto varies = [&](const ir::Instruction& instruction) {
        const ir::Place* const place = flow::place_of(instruction.action);
        return is_its(place) && place->index.value().op != ir::Op::Constant;
    };
    std::vector<ir::Variable>& locals = model.program.locals;
    const ir::Variable whole = locals[array];
    if (whole.length == 0 || whole.length > kLongestUnrolledArray || whole.per_thread ||
        std::ranges::any_of(model.code, varies))
        return;
    const int first = static_cast<int>(locals.size());
    for (int index = 0; index < whole.length; ++index) {
        locals.push_back(whole);
        locals.back().name = fmt::format("{}[{}]", whole.name, index);
        locals.back().length = 0;
    }
    for (ir::Instruction& instruction : model.code) {
        const ir::Action action = instruction.action;
        const ir::Place* const place = flow::place_of(action);
        if (!is_its(place)) continue;
        if (is_out_of_bounds(model.program, *place)) {
            instruction.action = out_of_bounds();
            continue;
        }
        const int element = first + static_cast<int>(place->index.value().value);
        const auto* load = std::get_if<ir::Load>(&action);
        instruction.action = load != nullptr ? ir::Assign{load->target, {ir::Op::Local, whole.type, element}}
                                             : ir::Assign{element, std::get<ir::Store>(action).value};
    }
}

/// Reads an element in place of the temporary that copies it, as far as there is only one way and neither changes.
void forward_copies(Model& model, int first_element) {
    std::vector<int> ways_in(model.code.size());
    for (const int root : {model.init, model.start, model.idle}) ways_in[root] = 2;
    for (int pc = 0; pc < std::ssize(model.code); ++pc) {
        for (const int next : flow::successors(model, pc)) ++ways_in[next];
    }
    for (int pc = 0; pc < std::ssize(model.code); ++pc) {
        const auto* assign = std::get_if<ir::Assign>(&model.code[pc].action);
        if (assign == nullptr || assign->value.op != ir::Op::Local || assign->value.value < first_element) continue;
        const ir::Assign copy = *assign;
        const ir::Variable& target = model.program.locals[copy.target];
        if (!target.temporary || target.type != copy.value.type) continue;
        for (std::vector<int> pending{pc + 1}; !pending.empty();) {
            const int at = pending.back();
            pending.pop_back();
            if (ways_in[at] != 1) continue;
            replace_local(model.code[at].action, copy.target, copy.value);
            const std::optional<int> written = flow::written(model.code[at].action);
            if (written == copy.target || written == copy.value.value) continue;
            for (const int next : flow::successors(model, at)) pending.push_back(next);
        }
    }
}

}  // namespace

std::optional<Model> unroll(const Model& model) {
    const std::set<int> counters = find_counters(model);
    const auto is_hinted = [&](int local) { return is_quoted(model, model.program.locals[local]); };
    if (counters.empty() || std::ranges::any_of(counters, is_hinted)) return std::nullopt;
    std::optional<Model> result = Copier(model, counters).run();
    if (!result) return result;
    const int locals = static_cast<int>(model.program.locals.size());
    for (int local = 0; local < locals; ++local) split_array(*result, local);
    forward_copies(*result, locals);
    result->live = linking::live_locals(*result);
    return result;
}

}  // namespace smr
