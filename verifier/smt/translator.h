// Terms as Z3 expressions, and Z3's models as worlds. Private to this folder.
#pragma once

#include <z3++.h>

#include <optional>
#include <vector>

#include "verifier/smt/solver.h"

namespace smr::smt {

class Translator {
  public:
    explicit Translator(const Terms& terms);

    z3::context& context() { return context_; }
    [[nodiscard]] const Terms& terms() const { return terms_; }
    const z3::expr& operator()(Term term);

    /// A Boolean constant that stands for the formula in assumptions, and the way back.
    const z3::expr& switch_for(Term formula);
    [[nodiscard]] Term formula_of(const z3::expr& a_switch) const { return switched_.at(a_switch.id()); }

    /// The constants of the uninterpreted sorts in the formulas that were translated so far are distinct.
    z3::expr distinct_constants();
    [[nodiscard]] std::size_t constant_count() const { return addresses_.size() + threads_.size(); }

    /// A function of range State is one predicate for each bit of the state's number. Any other has one declaration.
    const std::vector<z3::func_decl>& declarations(std::size_t function);
    [[nodiscard]] const z3::expr& address(int number) const { return addresses_.at(number); }
    [[nodiscard]] const z3::expr& thread(int number) const { return threads_.at(number); }

  private:
    z3::sort sort_of(Sort sort);
    z3::expr constant(Sort sort, std::int64_t value);
    z3::expr membership(const Node& node);
    z3::expr translate(Term term);

    const Terms& terms_;
    z3::context context_;
    z3::sort address_sort_;
    z3::sort thread_sort_;
    std::map<std::int64_t, z3::expr> addresses_;
    std::map<std::int64_t, z3::expr> threads_;
    std::deque<std::optional<z3::expr>> expressions_;
    std::deque<std::optional<z3::expr>> switches_;
    absl::flat_hash_map<unsigned, Term> switched_;
    std::vector<std::vector<z3::func_decl>> declarations_;
};

Counterexample read_model(Translator& translator, const z3::model& model, std::span<const Term> variables);

}  // namespace smr::smt
