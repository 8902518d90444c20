// A term that knows its table, so that formulas read as formulas: `(a && !b).implies(x + 1 <= y)`.
#pragma once

#include "verifier/smt/term.h"

namespace smr::smt {

class Formula {
  public:
    Formula(Terms& terms, Term term) : terms_(&terms), term_(term) {}
    operator Term() const { return term_; }

    Formula operator!() const { return of(terms_->no(term_)); }
    Formula operator&&(Term other) const { return of(terms_->all({term_, other})); }
    Formula operator||(Term other) const { return of(terms_->any({term_, other})); }
    [[nodiscard]] Formula implies(Term other) const { return of(terms_->implies(term_, other)); }
    [[nodiscard]] Formula select(Term if_true, Term if_false) const {
        return of(terms_->ite(term_, if_true, if_false));
    }
    /// A truth value as 1 or 0.
    [[nodiscard]] Formula as_number() const { return select(terms_->number(1), terms_->number(0)); }

    [[nodiscard]] Formula equals(Term other) const { return of(terms_->equal(term_, other)); }
    [[nodiscard]] Formula differs(Term other) const { return !equals(other); }
    [[nodiscard]] Formula is_null() const { return of(terms_->is_null(term_)); }
    /// Not zero, null or false.
    [[nodiscard]] Formula is_set() const { return differs(terms_->constant((*terms_)[term_].sort, 0)); }
    [[nodiscard]] Formula in(const StateSet& states) const { return of(terms_->member(term_, states)); }

    Formula operator<(Term other) const { return of(terms_->less(term_, other)); }
    Formula operator<=(Term other) const { return !of(terms_->less(other, term_)); }
    Formula operator>(std::int64_t bound) const { return of(terms_->less(terms_->number(bound), term_)); }
    Formula operator>=(std::int64_t bound) const { return !of(terms_->less(term_, terms_->number(bound))); }
    Formula operator+(Term other) const { return of(terms_->arithmetic(Op::Add, term_, other)); }
    Formula operator+(std::int64_t amount) const { return *this + terms_->number(amount); }
    Formula operator-(Term other) const { return of(terms_->arithmetic(Op::Subtract, term_, other)); }

  private:
    [[nodiscard]] Formula of(Term term) const { return {*terms_, term}; }

    Terms* terms_;
    Term term_;
};

/// The set of one state out of `count`.
inline StateSet only(std::size_t state, std::size_t count) {
    StateSet set(count);
    set[state] = true;
    return set;
}

}  // namespace smr::smt
