#include "verifier/smt/term.h"

#include <absl/container/flat_hash_set.h>

#include <algorithm>
#include <limits>
#include <stdexcept>

namespace smr::smt {
namespace {

void expect_sorts(bool fit) {
    if (!fit) throw std::invalid_argument("a term's arguments have the wrong sorts");
}

/// The exact result, or nothing if 64 bits cannot hold it.
std::optional<std::int64_t> fold(Op op, std::int64_t a, std::int64_t b) {
    std::int64_t result = 0;
    if (op == Op::Divide || op == Op::Remainder) {
        if (b == 0 || a == std::numeric_limits<std::int64_t>::min()) return std::nullopt;
        return op == Op::Divide ? a / b : a % b;
    }
    const bool overflows = op == Op::Add        ? __builtin_add_overflow(a, b, &result)
                           : op == Op::Subtract ? __builtin_sub_overflow(a, b, &result)
                                                : __builtin_mul_overflow(a, b, &result);
    return overflows ? std::nullopt : std::optional(result);
}

}  // namespace

Terms::Terms() {
    constant(Sort::Bool, 0);
    constant(Sort::Bool, 1);
}

int Terms::declare(Function function) {
    functions_.push_back(std::move(function));
    return static_cast<int>(functions_.size()) - 1;
}

Term Terms::intern(Node node) {
    const auto [place, fresh] = known_.try_emplace(node, static_cast<Term>(nodes_.size()));
    if (fresh) nodes_.push_back(std::move(node));
    return place->second;
}

Term Terms::constant(Sort sort, std::int64_t value) {
    expect_sorts(sort != Sort::Bool || value == 0 || value == 1);
    return intern({Op::Constant, sort, value, {}});
}

Term Terms::variable(const std::string& name, Sort sort) {
    expect_sorts(sort != Sort::State);
    const auto [place, fresh] = variable_numbers_.try_emplace(name, variables_.size());
    if (fresh) variables_.push_back(name);
    return intern({Op::Variable, sort, place->second, {}});
}

Term Terms::apply(int function, Arguments args) {
    const Function& f = functions_.at(function);
    expect_sorts(std::equal(args.begin(), args.end(), f.domain.begin(), f.domain.end(),
                            [&](Term arg, Sort sort) { return (*this)[arg].sort == sort; }));
    return intern({Op::Apply, f.range, function, std::move(args)});
}

Term Terms::no(Term a) {
    const Node& node = (*this)[a];
    expect_sorts(node.sort == Sort::Bool);
    if (node.op == Op::Constant) return a == kTrue ? kFalse : kTrue;
    return node.op == Op::Not ? node.args[0] : intern({Op::Not, Sort::Bool, 0, {a}});
}

Term Terms::junction(Op op, std::span<const Term> parts) {
    const Term neutral = op == Op::And ? kTrue : kFalse;
    const Term decisive = op == Op::And ? kFalse : kTrue;
    Arguments args;
    for (const Term part : parts) {
        const Node& node = (*this)[part];
        expect_sorts(node.sort == Sort::Bool);
        if (part == decisive) return decisive;
        if (node.op == op) {
            args.insert(args.end(), node.args.begin(), node.args.end());
        } else if (part != neutral) {
            args.push_back(part);
        }
    }
    std::sort(args.begin(), args.end());
    args.erase(std::unique(args.begin(), args.end()), args.end());
    for (const Term arg : args) {
        const Node& node = (*this)[arg];
        if (node.op == Op::Not && std::binary_search(args.begin(), args.end(), node.args[0])) return decisive;
    }
    if (args.size() <= 1) return args.empty() ? neutral : args[0];
    return intern({op, Sort::Bool, 0, std::move(args)});
}

Term Terms::ite(Term condition, Term a, Term b) {
    expect_sorts((*this)[condition].sort == Sort::Bool && (*this)[a].sort == (*this)[b].sort);
    if (condition == kTrue || a == b) return a;
    if (condition == kFalse) return b;
    if ((*this)[condition].op == Op::Not) return ite((*this)[condition].args[0], b, a);
    if (const Node& node = (*this)[a]; node.op == Op::Ite && node.args[0] == condition) {
        return ite(condition, node.args[1], b);
    }
    if (const Node& node = (*this)[b]; node.op == Op::Ite && node.args[0] == condition) {
        return ite(condition, a, node.args[2]);
    }
    if (a == kTrue) return any({condition, b});
    if (a == kFalse) return all({no(condition), b});
    if (b == kTrue) return any({no(condition), a});
    if (b == kFalse) return all({condition, a});
    return intern({Op::Ite, (*this)[a].sort, 0, {condition, a, b}});
}

Term Terms::equal(Term a, Term b) {
    expect_sorts((*this)[a].sort == (*this)[b].sort && (*this)[a].sort != Sort::State);
    if (a == b) return kTrue;
    if (is_constant(a)) std::swap(a, b);
    if (is_constant(a)) return kFalse;
    if (b == kTrue) return a;
    if (b == kFalse) return no(a);
    const Node& node = (*this)[a];
    if (is_constant(b) && node.op == Op::Ite && (is_constant(node.args[1]) || is_constant(node.args[2]))) {
        return ite(node.args[0], equal(node.args[1], b), equal(node.args[2], b));
    }
    return intern({Op::Equal, Sort::Bool, 0, {std::min(a, b), std::max(a, b)}});
}

Term Terms::less(Term a, Term b) {
    expect_sorts((*this)[a].sort == Sort::Int && (*this)[b].sort == Sort::Int);
    if (a == b) return kFalse;
    if (is_constant(a) && is_constant(b)) return (*this)[a].value < (*this)[b].value ? kTrue : kFalse;
    return intern({Op::Less, Sort::Bool, 0, {a, b}});
}

Term Terms::arithmetic(Op op, Term a, Term b) {
    expect_sorts((*this)[a].sort == Sort::Int && (*this)[b].sort == Sort::Int);
    if (is_constant(a) && is_constant(b)) {
        if (const auto result = fold(op, (*this)[a].value, (*this)[b].value)) return number(*result);
    }
    if ((op == Op::Add || op == Op::Subtract) && b == number(0)) return a;
    if (op == Op::Add && a == number(0)) return b;
    if (op == Op::Subtract && a == b) return number(0);
    return intern({op, Sort::Int, 0, {a, b}});
}

std::int64_t Terms::number_of(const StateSet& set) {
    const auto [place, fresh] = set_numbers_.try_emplace(set, sets_.size());
    if (fresh) sets_.push_back(set);
    return place->second;
}

Term Terms::member(Term state, const StateSet& set) {
    expect_sorts((*this)[state].sort == Sort::State && !set.empty());
    return member(state, number_of(set));
}

// The result applies Member to applications alone, and to sets without state 0. A solver may then read every value
// outside the range as state 0.
Term Terms::member(Term state, std::int64_t set) {
    if (const auto found = members_.find(std::pair(state, set)); found != members_.end()) return found->second;
    const Node& node = (*this)[state];
    const StateSet& states = sets_[set];
    Term result = kFalse;
    if (node.op == Op::Constant) {
        result = states.at(node.value) ? kTrue : kFalse;
    } else if (node.op == Op::Ite) {
        result = ite(node.args[0], member(node.args[1], set), member(node.args[2], set));
    } else if (node.op == Op::Lookup) {
        StateSet before;
        for (const int image : table(node)) before.push_back(states.at(image));
        result = member(node.args[0], before);
    } else if (states[0]) {
        StateSet others = states;
        others.flip();
        result = no(member(state, others));
    } else {
        expect_sorts(static_cast<int>(states.size()) == functions_[node.value].states);
        const bool empty = std::find(states.begin(), states.end(), true) == states.end();
        result = empty ? kFalse : intern({Op::Member, Sort::Bool, set, {state}});
    }
    members_.emplace(std::pair(state, set), result);
    return result;
}

Term Terms::lookup(Term state, const std::vector<int>& table) {
    expect_sorts((*this)[state].sort == Sort::State);
    if (is_constant(state)) return constant(Sort::State, table.at((*this)[state].value));
    int expected = 0;
    if (std::all_of(table.begin(), table.end(), [&](int image) { return image == expected++; })) return state;
    const auto [place, fresh] = table_numbers_.try_emplace(table, tables_.size());
    if (fresh) tables_.push_back(table);
    return intern({Op::Lookup, Sort::State, place->second, {state}});
}

Term Terms::rebuild(const Node& node, const Arguments& args) {
    switch (node.op) {
        case Op::Constant:
        case Op::Variable: return intern(node);
        case Op::Apply: return apply(static_cast<int>(node.value), args);
        case Op::Not: return no(args.at(0));
        case Op::And:
        case Op::Or: return junction(node.op, args);
        case Op::Ite: return ite(args.at(0), args.at(1), args.at(2));
        case Op::Equal: return equal(args.at(0), args.at(1));
        case Op::Less: return less(args.at(0), args.at(1));
        case Op::Member: return member(args.at(0), node.value);
        case Op::Lookup: return lookup(args.at(0), table(node));
        default: return arithmetic(node.op, args.at(0), args.at(1));
    }
}

Term Terms::substitute(Term term, Substitution& done) {
    if (const auto found = done.find(term); found != done.end()) return found->second;
    const Node& node = (*this)[term];
    if (node.args.empty()) return term;
    Arguments args;
    for (const Term arg : node.args) args.push_back(substitute(arg, done));
    const Term result = args == node.args ? term : rebuild(node, args);
    done.emplace(term, result);
    return result;
}

Term Terms::substitute(Term term, std::initializer_list<std::pair<const Term, Term>> pairs) {
    Substitution done(pairs, kUsualSize);
    return substitute(term, done);
}

void Terms::visit(std::span<const Term> roots, const std::function<void(Term)>& action) const {
    absl::flat_hash_set<Term> seen(kUsualSize);
    const auto descend = [&](const auto& again, Term term) -> void {
        if (!seen.insert(term).second) return;
        for (const Term arg : (*this)[term].args) again(again, arg);
        action(term);
    };
    for (const Term root : roots) descend(descend, root);
}

bool Terms::mentions(Term term, Term part) const {
    bool found = false;
    visit({&term, 1}, [&](Term each) { found = found || each == part; });
    return found;
}

}  // namespace smr::smt
