// The user's lemmas as atoms. A hint only adds words and a goal: it is proved like any other lemma, never assumed.
#include "verifier/prove/system/term_domain.h"
#include "verifier/prove/words/scope_builder.h"

namespace smr::prover {
namespace {

class HintReader {
  public:
    explicit HintReader(ScopeBuilder& builder) : b_(builder), domain_(builder.system, Mover::Thread, 0, script_) {}

    /// The condition, with each of its atomic parts added to the lexicon.
    Term condition(const ir::Expr& e) {
        const Term term = b_.terms.no(domain_.apply(ir::Op::Not, read(e)).term);
        if (e.op == ir::Op::Not || e.op == ir::Op::And || e.op == ir::Op::Or) {
            for (const ir::Expr& operand : e.operands) condition(operand);
        } else {
            const std::string text = e.op == ir::Op::Ghost ? say_ghost(e) : b_.say(term);
            b_.lexicon.hinted.push_back({term, text, "not (" + text + ")", 0});
        }
        return term;
    }

  private:
    using Value = TermDomain::Value;

    std::string say_ghost(const ir::Expr& e) {
        static const std::array words{
            " is free",      " is retired", " is linked", " is unpublished", " is owned by this thread",
            " is kept safe", " reaches "};
        const std::string object = e.operands.size() > 1 ? b_.say(read(e.operands[1]).term) : "";
        return b_.say(read(e.operands[0]).term) + words.at(e.value) + object;
    }

    Term predicate(ir::Predicate which, Term x, Term y) {
        const Ghost& ghost = b_.system.ghost;
        if (which == ir::Predicate::Freed) {
            return b_.terms.no(b_.terms.any({b_.terms.is_null(x), b_.now.read(b_.signature.used, {x})}));
        }
        if (which == ir::Predicate::Retired) return b_.now.read(b_.signature.retired, {x});
        if (which == ir::Predicate::Safe) {
            Arguments reasons;
            for (int index = 0; index < static_cast<int>(b_.lexicon.guarantees.size()); ++index) {
                for (const automata::Guarantee& set : b_.lexicon.guarantees[index]) {
                    reasons.push_back(ghost.within(b_.now, index, set, b_.signature.self, x));
                }
            }
            return b_.terms.any(reasons);
        }
        if (ghost.forests.empty()) return kFalse;
        if (which == ir::Predicate::Linked) return ghost.forests[0].linked(b_.now, x);
        if (which == ir::Predicate::Private) return b_.now.read(ghost.fresh, {x});
        if (which == ir::Predicate::Mine) return ghost.forests[0].owned_by(b_.now, x, b_.signature.self);
        return ghost.forests[0].reaches(b_.now, x, y);
    }

    Value read(const ir::Expr& e) {
        std::array<Value, 3> v{};
        for (std::size_t place = 0; place < e.operands.size(); ++place) v.at(place) = read(e.operands[place]);
        const int variable = static_cast<int>(e.value);
        switch (e.op) {
            case ir::Op::Constant: return domain_.constant(e.type, e.value);
            case ir::Op::Local: return domain_.local(variable);
            case ir::Op::Global: return domain_.load({ir::Storage::Global, variable, {}, v[0]}, ir::Order::Plain);
            case ir::Op::Field: return domain_.load({ir::Storage::Field, variable, v[0], v[1]}, ir::Order::Plain);
            case ir::Op::AnyAddress: return {b_.signature.n};
            case ir::Op::Ghost: return {predicate(static_cast<ir::Predicate>(e.value), v[0].term, v[1].term)};
            case ir::Op::Select: return domain_.select(v[0], v[1], v[2]);
            default: return e.operands.size() == 1 ? domain_.apply(e.op, v[0]) : domain_.apply(e.op, v[0], v[1]);
        }
    }

    ScopeBuilder& b_;
    std::vector<Decision> script_;
    TermDomain domain_;
};

}  // namespace

void add_hint(ScopeBuilder& builder, const ir::Lemma& hint) {
    const Atom whole{HintReader(builder).condition(hint.condition), hint.text, "not (" + hint.text + ")", -3};
    builder.scope.hints.push_back(whole);
    builder.lexicon.hinted.push_back(whole);
}

}  // namespace smr::prover
