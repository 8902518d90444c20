// The user's lemmas as atoms. A hint only adds predicates and a goal: it is proved like any other lemma, never assumed.
#include "verifier/prove/ghost/ownership.h"
#include "verifier/prove/predicates/quotes.h"
#include "verifier/prove/predicates/scope_builder.h"
#include "verifier/prove/system/sections.h"
#include "verifier/prove/system/term_domain.h"
#include "verifier/semantics/unroll.h"

namespace smr::prover {
namespace {

class HintReader {
  public:
    HintReader(ScopeBuilder& builder, const ir::Lemma& hint)
        : b_(builder), hint_(hint), domain_(builder.system, Mover::Thread, 0, script_) {}

    /// The condition, with each of its atomic parts added to the lexicon.
    Term condition(const ir::Expr& e) {
        const Term term = b_.terms.no(domain_.apply(ir::Op::Not, read(e)).term);
        if (e.op == ir::Op::Not || e.op == ir::Op::And || e.op == ir::Op::Or) {
            for (const ir::Expr& operand : e.operands) condition(operand);
        } else if (e.op != ir::Op::Quoted) {
            const std::string text = say(e, term);
            b_.lexicon.hinted.push_back({term, text, "not (" + text + ")", 0});
        }
        return term;
    }

    /// The first quotation that names no predicate of this place, or "".
    std::string unknown;

  private:
    using Value = TermDomain::Value;

    std::string say(const ir::Expr& e, Term term) {
        if (e.op == ir::Op::Ghost) return say_ghost(e);
        const bool is_plain = e.op != ir::Op::Other || e.operands[0].op != ir::Op::Ghost;
        return is_plain ? b_.say(term) : "for u, " + say_ghost(e.operands[0]);
    }

    Term quoted(const std::string& text) {
        const std::vector<Model::Origin>& origins = b_.system.model.origins;
        const std::size_t colon = text.find(": ");
        if (text.starts_with(kWhere) && colon != std::string::npos && !origins.empty() && !b_.is_everywhere()) {
            const std::string& here = origins[b_.signature.locations[b_.scope.location]].condition;
            return text.substr(kWhere.size(), colon - kWhere.size()) == here ? quoted(text.substr(colon + 2)) : kTrue;
        }
        if (const std::optional<Arguments> ways = read_quote(b_.system, b_.scope, text)) return b_.terms.any(*ways);
        for (const Law& law : b_.system.ghost.laws()) {
            if (law.text == text) return law.formula;
        }
        if (unknown.empty()) unknown = text;
        return kFalse;
    }

    Term of_u(Term term) { return b_.terms.substitute(term, {{b_.signature.self, b_.signature.u}}); }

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
                    reasons.push_back(
                        is_guaranteed(b_.system.model, b_.signature, b_.now, index, set, b_.signature.self, x));
                }
            }
            return b_.terms.any(reasons);
        }
        if (ghost.ownership == nullptr) return kFalse;
        if (which == ir::Predicate::Linked) return ghost.ownership->main().linked(b_.now, x);
        if (which == ir::Predicate::Private) return b_.now.read(ghost.ownership->fresh, {x});
        if (which == ir::Predicate::Mine) return ghost.ownership->main().owned_by(b_.now, x, b_.signature.self);
        return ghost.ownership->main().reaches(b_.now, x, y);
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
            case ir::Op::Quoted: return {quoted(hint_.quotes.at(variable))};
            case ir::Op::Other: return {of_u(v[0].term), of_u(v[0].mark)};
            case ir::Op::Select: return domain_.select(v[0], v[1], v[2]);
            default: return e.operands.size() == 1 ? domain_.apply(e.op, v[0]) : domain_.apply(e.op, v[0], v[1]);
        }
    }

    ScopeBuilder& b_;
    const ir::Lemma& hint_;
    std::vector<Decision> script_;
    TermDomain domain_;
};

}  // namespace

void add_hint(ScopeBuilder& builder, const ir::Lemma& hint) {
    HintReader reader(builder, hint);
    const Term condition = reader.condition(hint.condition);
    if (!reader.unknown.empty()) {
        builder.scope.hints.push_back(
            {kFalse, hint.text + ", since no predicate here reads \"" + reader.unknown + "\""});
        return;
    }
    const Atom whole{condition, hint.text, "not (" + hint.text + ")", -3};
    builder.scope.hints.push_back(whole);
    builder.lexicon.hinted.push_back(whole);
}

}  // namespace smr::prover
