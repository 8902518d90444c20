#include "verifier/smt/translator.h"

#include <stdexcept>

namespace smr::smt {
namespace {

/// Whether the number that the bits below `width` add to `base` is in the set. Numbers past its end are state 0, which
/// no set of a Member holds.
z3::expr decision_tree(z3::context& context, const StateSet& set, const z3::expr_vector& bits, int width,
                       std::size_t base) {
    if (width == 0) return context.bool_val(base < set.size() && set[base]);
    z3::expr low = decision_tree(context, set, bits, width - 1, base);
    const z3::expr high = decision_tree(context, set, bits, width - 1, base + (std::size_t{1} << (width - 1)));
    z3::expr bit = bits[width - 1];
    if (z3::eq(low, high)) return low;
    if (low.is_false()) return high.is_true() ? bit : bit && high;
    if (high.is_false()) return low.is_true() ? !bit : !bit && low;
    if (low.is_true()) return !bit || high;
    return high.is_true() ? bit || low : z3::ite(bit, high, low);
}

}  // namespace

Translator::Translator(const Terms& terms)
    : terms_(terms),
      address_sort_(context_.uninterpreted_sort("Address")),
      thread_sort_(context_.uninterpreted_sort("Thread")),
      declarations_(terms.functions().size()) {
    constant(Sort::Address, 0);
    for (int number = 0; number < 3; ++number) constant(Sort::Thread, number);
}

z3::sort Translator::sort_of(Sort sort) {
    if (sort == Sort::Address) return address_sort_;
    if (sort == Sort::Thread) return thread_sort_;
    return sort == Sort::Int ? context_.int_sort() : context_.bool_sort();
}

z3::expr Translator::constant(Sort sort, std::int64_t value) {
    if (sort == Sort::Bool) return context_.bool_val(value != 0);
    if (sort == Sort::Int) return context_.int_val(value);
    const std::string name = (sort == Sort::Address ? "address!" : "thread!") + std::to_string(value);
    const z3::expr made = context_.constant(name.c_str(), sort_of(sort));
    return (sort == Sort::Address ? addresses_ : threads_).emplace(value, made).first->second;
}

z3::expr Translator::distinct_constants() {
    z3::expr_vector facts(context_);
    for (const auto* constants : {&addresses_, &threads_}) {
        z3::expr_vector all(context_);
        for (const auto& entry : *constants) all.push_back(entry.second);
        if (all.size() > 1) facts.push_back(z3::distinct(all));
    }
    return facts.size() == 1 ? facts[0] : z3::mk_and(facts);
}

const std::vector<z3::func_decl>& Translator::declarations(std::size_t function) {
    std::vector<z3::func_decl>& made = declarations_.at(function);
    if (!made.empty()) return made;
    const Function& f = terms_.functions()[function];
    z3::sort_vector domain(context_);
    for (const Sort sort : f.domain) domain.push_back(sort_of(sort));
    // The number keeps two functions apart whatever their names are.
    const std::string name = f.name + "!" + std::to_string(function);
    if (f.range != Sort::State) made.push_back(context_.function(name.c_str(), domain, sort_of(f.range)));
    for (int bit = 0; f.range == Sort::State && (bit == 0 || (1 << bit) < f.states); ++bit) {
        made.push_back(context_.function((name + "!" + std::to_string(bit)).c_str(), domain, context_.bool_sort()));
    }
    return made;
}

z3::expr Translator::membership(const Node& node) {
    const Node& state = terms_[node.args[0]];
    z3::expr_vector args(context_);
    for (const Term arg : state.args) args.push_back((*this)(arg));
    z3::expr_vector bits(context_);
    for (const z3::func_decl& bit : declarations(state.value)) bits.push_back(bit(args));
    return decision_tree(context_, terms_.set(node), bits, static_cast<int>(bits.size()), 0);
}

z3::expr Translator::translate(Term term) {
    const Node& node = terms_[term];
    if (node.sort == Sort::State) throw std::logic_error("a state outside a membership test");
    if (node.op == Op::Constant) return constant(node.sort, node.value);
    if (node.op == Op::Variable) return context_.constant(("?" + terms_.name(term)).c_str(), sort_of(node.sort));
    if (node.op == Op::Member) return membership(node);
    z3::expr_vector a(context_);
    for (const Term arg : node.args) a.push_back((*this)(arg));
    switch (node.op) {
        case Op::Apply: return declarations(node.value)[0](a);
        case Op::Not: return !a[0];
        case Op::And: return z3::mk_and(a);
        case Op::Or: return z3::mk_or(a);
        case Op::Ite: return z3::ite(a[0], a[1], a[2]);
        case Op::Equal: return a[0] == a[1];
        case Op::Less: return a[0] < a[1];
        case Op::Add: return a[0] + a[1];
        case Op::Subtract: return a[0] - a[1];
        case Op::Multiply: return a[0] * a[1];
        // SMT-LIB keeps the remainder non-negative, which agrees with C for a dividend that is not negative.
        case Op::Divide: return z3::ite(a[0] >= 0, a[0] / a[1], -(-a[0] / a[1]));
        case Op::Remainder: return z3::ite(a[0] >= 0, z3::mod(a[0], a[1]), -z3::mod(-a[0], a[1]));
        default: throw std::logic_error("a term that has no translation");
    }
}

const z3::expr& Translator::operator()(Term term) {
    if (expressions_.size() <= index_of(term)) expressions_.resize(terms_.size());
    std::optional<z3::expr>& made = expressions_[index_of(term)];
    if (!made) made.emplace(translate(term));
    return *made;
}

const z3::expr& Translator::switch_for(Term formula) {
    if (switches_.size() <= index_of(formula)) switches_.resize(terms_.size());
    std::optional<z3::expr>& made = switches_[index_of(formula)];
    if (!made) {
        made.emplace(context_.constant(context_.int_symbol(static_cast<int>(formula)), context_.bool_sort()));
        switched_[made->id()] = formula;
    }
    return *made;
}

}  // namespace smr::smt
