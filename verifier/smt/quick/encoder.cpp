#include "verifier/smt/quick/encoder.h"

#include <algorithm>
#include <limits>

namespace smr::smt::quick {
namespace {

using Clause = absl::InlinedVector<Lit, 16>;

/// No sum of bounds along a path can overflow then.
constexpr std::int64_t kLargest = std::int64_t{1} << 40;
constexpr int kThreadConstants = 3;
constexpr std::int64_t kSmallModulus = 8;

std::int64_t checked(std::int64_t number) {
    if (number > kLargest || number < -kLargest) throw OutOfReach();
    return number;
}

std::int64_t result_of(Op op, std::int64_t a, std::int64_t b) {
    if (op == Op::Add) return a + b;
    if (op == Op::Subtract) return a - b;
    if (op != Op::Multiply && b != 0) return op == Op::Divide ? a / b : a % b;
    std::int64_t product = 0;
    if (op != Op::Multiply || __builtin_mul_overflow(a, b, &product)) throw OutOfReach();
    return product;
}

}  // namespace

void Encoder::clear() {
    theories_.clear();
    ++generation_;
    sums_.clear();
    constants_.clear();
    named_sums_.clear();
    operations_.clear();
    remainders_.clear();
    constant(Sort::Address, 0);
    for (int thread = 0; thread < kThreadConstants; ++thread) constant(Sort::Thread, thread);
}

std::optional<int> Encoder::known_code(Term term) const {
    const bool is_known = index_of(term) < codes_.size() && codes_[index_of(term)].generation == generation_;
    return is_known ? std::optional(codes_[index_of(term)].value) : std::nullopt;
}

int Encoder::code(Term term) {
    if (const std::optional<int> known = known_code(term)) return *known;
    const Node& node = terms_[term];
    int value = 0;
    if (node.sort == Sort::Int) {
        sums_.push_back(encode_number(node));
        value = static_cast<int>(sums_.size()) - 1;
    } else {
        value = node.sort == Sort::Bool ? encode_formula(node) : encode_name(node);
    }
    if (theories_.congruence.nodes().size() > Congruence::kMost / 2) throw OutOfReach();
    if (codes_.size() <= index_of(term)) codes_.resize(terms_.size());
    codes_[index_of(term)] = {generation_, value};
    return value;
}

Encoder::Sum Encoder::sum(Term term) {
    const int place = code(term);
    return sums_[place];
}

int Encoder::node(Term term) { return terms_[term].sort == Sort::Int ? node(sum(term)) : code(term); }

int Encoder::node(const Sum& sum) {
    if (sum.minus == Theories::kZero && sum.offset == 0) return sum.plus;
    for (const auto& [known, name] : named_sums_) {
        if (known.plus == sum.plus && known.minus == sum.minus && known.offset == sum.offset) return name;
    }
    const int name = theories_.congruence.add_leaf(Sort::Int);
    named_sums_.emplace_back(sum, name);
    if (sum.minus == Theories::kZero) {
        equate(kTruth, {name}, sum);
    } else {
        operations_.push_back({Op::Subtract, name, node(Sum{.plus = sum.plus, .offset = sum.offset}), sum.minus});
    }
    return name;
}

int Encoder::application(const Node& term) {
    Congruence::Operands args{Congruence::kNone, Congruence::kNone, Congruence::kNone};
    if (term.args.size() > args.size() || term.value >= Congruence::kMost / 2) throw OutOfReach();
    for (std::size_t place = 0; place < term.args.size(); ++place) args[place] = node(term.args[place]);
    const int function =
        term.op == Op::Apply ? static_cast<int>(term.value) : Congruence::kMost - static_cast<int>(term.op);
    return theories_.congruence.add_application(term.sort, function, args);
}

int Encoder::constant(Sort sort, std::int64_t value) {
    for (const auto& [its_sort, its_value, known] : constants_) {
        if (its_sort == sort && its_value == value) return known;
    }
    const int made = theories_.congruence.add_leaf(sort);
    for (const auto& [its_sort, its_value, other] : constants_) {
        if (its_sort == sort) theories_.sat.add_clause({negated(theories_.congruence.add_equality(made, other))});
    }
    constants_.emplace_back(sort, value, made);
    return made;
}

const Values& Encoder::values(const Node& member) {
    if (std::ssize(sets_) <= member.value) sets_.resize(member.value + 1);
    std::optional<Values>& known = sets_[member.value];
    if (known) return *known;
    const StateSet& states = terms_.set(member);
    Values set;
    if (states.size() > set.size()) throw OutOfReach();
    for (std::size_t state = 0; state < states.size(); ++state) set[state] = states[state];
    return known.emplace(set);
}

Lit Encoder::gate(std::span<const Term> parts, bool is_disjunction) {
    const int flip = is_disjunction ? 0 : 1;
    Clause any;
    for (const Term part : parts) {
        const Lit lit = literal(part) ^ flip;
        if (theories_.sat.is_true(lit)) return kTruth ^ flip;
        if (theories_.sat.is_open(lit)) any.push_back(lit);
    }
    if (any.size() <= 1) return (any.empty() ? negated(kTruth) : any[0]) ^ flip;
    const Lit result = theories_.sat.add_variable(false);
    for (const Lit lit : any) theories_.sat.add_clause({negated(lit), result});
    any.push_back(negated(result));
    theories_.sat.add_clause(any);
    return result ^ flip;
}

Lit Encoder::choice(Lit condition, Lit a, Lit b) {
    const Lit result = theories_.sat.add_variable(false);
    for (const int flip : {0, 1}) {
        theories_.sat.add_clause({negated(condition), negated(a ^ flip), result ^ flip});
        theories_.sat.add_clause({condition, negated(b ^ flip), result ^ flip});
    }
    return result;
}

/// Nothing if the result has two nodes of one sign.
std::optional<Encoder::Sum> Encoder::subtract(const Sum& a, const Sum& b) {
    std::array plus{a.plus, b.minus};
    std::array minus{a.minus, b.plus};
    for (int& added : plus) {
        for (int& taken : minus) {
            if (added == taken) added = taken = Theories::kZero;
        }
    }
    if (std::min(plus[0], plus[1]) != Theories::kZero || std::min(minus[0], minus[1]) != Theories::kZero)
        return std::nullopt;
    return Sum{std::max(plus[0], plus[1]), std::max(minus[0], minus[1]), checked(a.offset - b.offset)};
}

/// `a <= b + margin`.
Lit Encoder::at_most(const Sum& a, const Sum& b, std::int64_t margin) {
    const std::optional<Sum> difference = subtract(a, b);
    if (difference) return theories_.add_bound(difference->minus, difference->plus, margin - difference->offset);
    const int from = node(b);
    return theories_.add_bound(from, node(a), margin);
}

void Encoder::equate(Lit condition, const Sum& a, const Sum& b) {
    theories_.sat.add_clause({negated(condition), at_most(a, b)});
    theories_.sat.add_clause({negated(condition), at_most(b, a)});
}

Lit Encoder::encode_equality(const Node& term) {
    const Sort sort = terms_[term.args[0]].sort;
    const int a = code(term.args[0]);
    const int b = code(term.args[1]);
    if (sort == Sort::Bool) return choice(a, b, negated(b));
    if (sort != Sort::Int) return theories_.congruence.add_equality(a, b);
    const Lit below = at_most(sums_[a], sums_[b]);
    const Lit above = at_most(sums_[b], sums_[a]);
    return choice(below, above, negated(kTruth));
}

Lit Encoder::encode_formula(const Node& term) {
    switch (term.op) {
        case Op::Constant: return term.value != 0 ? kTruth : negated(kTruth);
        case Op::Variable: return theories_.sat.add_variable(false);
        case Op::Apply: return theories_.congruence.add_membership(application(term), truth_);
        case Op::Member: return theories_.congruence.add_membership(code(term.args[0]), values(term));
        case Op::Not: return negated(literal(term.args[0]));
        case Op::Equal: return encode_equality(term);
        case Op::Less: {
            const Sum a = sum(term.args[0]);
            return at_most(a, sum(term.args[1]), -1);
        }
        case Op::Ite: {
            const Lit condition = literal(term.args[0]);
            if (!theories_.sat.is_open(condition)) return literal(term.args[theories_.sat.is_true(condition) ? 1 : 2]);
            const Lit a = literal(term.args[1]);
            return choice(condition, a, literal(term.args[2]));
        }
        default: return gate(term.args, term.op == Op::Or);
    }
}

Encoder::Sum Encoder::encode_number(const Node& term) {
    if (term.op == Op::Constant) return {.offset = checked(term.value)};
    if (term.op == Op::Variable) return {theories_.congruence.add_leaf(Sort::Int)};
    if (term.op == Op::Apply) return {application(term)};
    if (term.op == Op::Ite) {
        const Lit condition = literal(term.args[0]);
        if (!theories_.sat.is_open(condition)) return sum(term.args[theories_.sat.is_true(condition) ? 1 : 2]);
        const Sum result{theories_.congruence.add_leaf(Sort::Int)};
        equate(condition, result, sum(term.args[1]));
        equate(negated(condition), result, sum(term.args[2]));
        return result;
    }
    const Sum a = sum(term.args[0]);
    const Sum b = sum(term.args[1]);
    if (term.op == Op::Add || term.op == Op::Subtract) {
        if (const std::optional<Sum> exact = subtract(a, term.op == Op::Add ? Sum{b.minus, b.plus, -b.offset} : b))
            return *exact;
    }
    const int result = application(term);
    operations_.push_back({term.op, result, node(a), node(b)});
    // What is counted modulo a constant is mostly near it.
    if (term.op == Op::Remainder && b.plus == b.minus && b.offset > 0) {
        for (const std::int64_t near : {b.offset, std::int64_t{0}}) define(operations_.back(), near, b.offset);
        if (b.offset <= kSmallModulus) relate_remainders(a, b.offset, result);
    }
    return {result};
}

/// Dividends that are close have remainders that are as close, however large they are.
void Encoder::relate_remainders(const Sum& dividend, std::int64_t modulus, int result) {
    Sat& sat = theories_.sat;
    const Lit is_negative = at_most(dividend, {}, -1);
    sat.add_clause({at_most({result}, {}, modulus - 1)});
    sat.add_clause({is_negative, at_most({}, {result})});
    for (const Remainder& other : remainders_) {
        if (other.modulus != modulus || other.dividend.plus != dividend.plus || other.dividend.minus != dividend.minus)
            continue;
        const std::int64_t shift = ((dividend.offset - other.dividend.offset) % modulus + modulus) % modulus;
        const Lit stays_below = at_most({other.result}, {}, modulus - 1 - shift);
        for (const auto& [otherwise, gain] :
             {std::pair(negated(stays_below), shift), std::pair(stays_below, shift - modulus)}) {
            for (const Lit bound : {at_most({result}, {other.result}, gain), at_most({other.result}, {result}, -gain)})
                sat.add_clause({is_negative, at_most(other.dividend, {}, -1), otherwise, bound});
        }
    }
    remainders_.push_back({dividend, modulus, result});
}

int Encoder::encode_name(const Node& term) {
    if (term.op == Op::Apply) return application(term);
    if (term.sort == Sort::State) throw OutOfReach();
    if (term.op == Op::Constant) return constant(term.sort, term.value);
    if (term.op == Op::Variable) return theories_.congruence.add_leaf(term.sort);
    const Lit condition = literal(term.args[0]);
    if (!theories_.sat.is_open(condition)) return code(term.args[theories_.sat.is_true(condition) ? 1 : 2]);
    const int a = code(term.args[1]);
    const int b = code(term.args[2]);
    const int result = theories_.congruence.add_leaf(term.sort);
    theories_.sat.add_clause({negated(condition), theories_.congruence.add_equality(result, a)});
    theories_.sat.add_clause({condition, theories_.congruence.add_equality(result, b)});
    return result;
}

void Encoder::require(Term formula, Lit condition) {
    const Node& term = terms_[formula];
    if (term.op == Op::And) {
        for (const Term part : term.args) require(part, condition);
        return;
    }
    const bool is_denial = term.op == Op::Not && terms_[term.args[0]].op == Op::Or;
    if (is_denial) {
        for (const Term part : terms_[term.args[0]].args)
            theories_.sat.add_clause({negated(condition), negated(literal(part))});
        return;
    }
    Clause clause{negated(condition)};
    for (const Term part : term.op == Op::Or ? std::span(term.args) : std::span<const Term>(&formula, 1)) {
        clause.push_back(literal(part));
        if (theories_.sat.is_true(clause.back())) return;
    }
    theories_.sat.add_clause(clause);
}

/// Says what the result is for these operands, and for as many others as differences can cover.
void Encoder::define(const Operation& operation, std::int64_t x, std::int64_t y) {
    const auto [op, result, a, b] = operation;
    const std::int64_t z = checked(result_of(op, x, y));
    const auto over = [&](int node, std::int64_t bound) { return negated(at_most({node}, {}, bound)); };
    const auto under = [&](int node, std::int64_t bound) { return at_most({node}, {}, bound - 1); };
    Sat& sat = theories_.sat;
    if (op == Op::Add || op == Op::Subtract) {
        const auto [sum, part, value] = op == Op::Add ? std::tuple(result, a, x) : std::tuple(a, result, z);
        for (const auto& [known, amount, rest] : {std::tuple(b, y, part), std::tuple(part, value, b)}) {
            sat.add_clause({over(known, amount), at_most({sum}, {rest}, amount)});
            sat.add_clause({under(known, amount), at_most({rest}, {sum}, -amount)});
        }
        return;
    }
    // A quotient stays the same, and a remainder follows the dividend, up to the next multiple.
    const bool has_stretch = op != Op::Multiply && x >= 0 && y > 0;
    const std::int64_t first = has_stretch ? x - x % y : x;
    const Lit applies = sat.add_variable(false);
    Clause outside{under(a, first), over(a, has_stretch ? first + y - 1 : x), under(b, y), over(b, y)};
    // The next model should mend the result, and not move on to other operands.
    for (const Lit way : outside) sat.add_clause({negated(applies), negated(way)});
    sat.favour(applies);
    outside.push_back(applies);
    sat.add_clause(outside);
    equate(applies, {result}, op == Op::Remainder ? Sum{.plus = a, .offset = z - x} : Sum{.offset = z});
    if (op != Op::Remainder || y <= 0) return;
    sat.add_clause({under(b, 1), over(b, y), under(result, y)});
    sat.add_clause({under(b, 1), under(a, 0), over(result, -1)});
}

bool Encoder::correct_arithmetic() {
    bool found = false;
    for (const Operation& operation : operations_) {
        const std::int64_t result =
            result_of(operation.op, theories_.number(operation.a), theories_.number(operation.b));
        if (result == theories_.number(operation.result)) continue;
        found = true;
        theories_.sat.rewind();
        define(operation, checked(theories_.number(operation.a)), checked(theories_.number(operation.b)));
    }
    return found;
}

}  // namespace smr::smt::quick
