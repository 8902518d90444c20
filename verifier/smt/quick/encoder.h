// Terms as clauses and nodes. Arithmetic other than differences is an uninterpreted function at first, and gets lemmas
// where a model is wrong about it.
#pragma once

#include <deque>
#include <vector>

#include "verifier/smt/quick/theories.h"

namespace smr::smt::quick {

/// A formula has too many terms, too many states or too large a number.
struct OutOfReach {};

class Encoder {
  public:
    Encoder(const Terms& terms, Theories& theories) : terms_(terms), theories_(theories) {}

    void clear();
    /// Adds the clauses for "the condition implies the formula". Throws OutOfReach.
    void require(Term formula, Lit condition = kTruth);
    /// After Satisfiable: rules out each wrong result of an operation in the model. False if there was none.
    bool correct_arithmetic();
    /// After Satisfiable.
    [[nodiscard]] Counterexample read_model(std::span<const Term> variables) const;

  private:
    /// `plus - minus + offset`, over nodes.
    struct Sum {
        int plus = Theories::kZero;
        int minus = Theories::kZero;
        std::int64_t offset = 0;
    };
    struct Operation {
        Op op;
        int result;
        int a;
        int b;
    };
    struct Remainder {
        Sum dividend;
        std::int64_t modulus;
        int result;
    };
    /// For a term: its literal, its node, or its place among the sums.
    struct Code {
        int generation = 0;
        int value = 0;
    };

    static std::optional<Sum> subtract(const Sum& a, const Sum& b);
    int code(Term term);
    [[nodiscard]] std::optional<int> known_code(Term term) const;
    Lit literal(Term term) { return code(term); }
    Sum sum(Term term);
    int node(Term term);
    int node(const Sum& sum);
    int application(const Node& term);
    int constant(Sort sort, std::int64_t value);
    const Values& values(const Node& member);
    Lit gate(std::span<const Term> parts, bool is_disjunction);
    Lit choice(Lit condition, Lit a, Lit b);
    Lit at_most(const Sum& a, const Sum& b, std::int64_t margin = 0);
    void equate(Lit condition, const Sum& a, const Sum& b);
    Lit encode_equality(const Node& term);
    Lit encode_formula(const Node& term);
    Sum encode_number(const Node& term);
    void relate_remainders(const Sum& dividend, std::int64_t modulus, int result);
    int encode_name(const Node& term);
    void define(const Operation& operation, std::int64_t x, std::int64_t y);
    [[nodiscard]] std::vector<Word> number_classes(int& addresses, int& threads) const;

    const Terms& terms_;
    Theories& theories_;
    int generation_ = 0;
    std::vector<Code> codes_;
    std::vector<Sum> sums_;
    std::vector<std::tuple<Sort, std::int64_t, int>> constants_;
    std::vector<std::pair<Sum, int>> named_sums_;
    std::vector<Operation> operations_;
    std::vector<Remainder> remainders_;
    std::deque<std::optional<Values>> sets_;
    const Values truth_{2};
};

}  // namespace smr::smt::quick
