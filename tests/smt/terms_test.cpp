// The term pool, the evaluator and Z3 must give each term the same meaning.
#include <doctest/doctest.h>

#include <random>

#include "verifier/smt/evaluator.h"
#include "verifier/smt/solver.h"

namespace smr::smt {
namespace {

Answer satisfiable(const Terms& terms, std::initializer_list<Term> formulas, const Stop& stop = {}) {
    Context context(terms, stop);
    Solver solver(context, 0);
    for (const Term formula : formulas) solver.add(formula);
    return solver.check();
}

/// Builds each random formula twice: once with the folding constructors, and once as its plain value.
class RandomFormulas {
  public:
    struct Built {
        Term term;
        std::int64_t value;
    };

    explicit RandomFormulas(unsigned seed) : random_(seed) {
        for (int index = 0; index < 3; ++index) {
            numbers_.push_back({terms.variable("x" + std::to_string(index), Sort::Int), below(9) - 4});
            facts.push_back(terms.equal(numbers_.back().term, terms.number(numbers_.back().value)));
        }
        state_ = {terms.apply(terms.declare({"state", {}, Sort::State, kStates}), {}), below(kStates)};
        StateSet only(kStates);
        only[state_.value] = true;
        facts.push_back(terms.member(state_.term, only));
    }

    Built truth(int depth) {
        const int shape = depth == 0 ? below(2) : below(8);
        if (shape < 2) return {shape == 1 ? kTrue : kFalse, shape};
        if (shape < 4) {
            const Built a = number(depth - 1);
            const Built b = number(depth - 1);
            if (shape == 2) return {terms.less(a.term, b.term), a.value < b.value ? 1 : 0};
            return {terms.equal(a.term, b.term), a.value == b.value ? 1 : 0};
        }
        if (shape == 4) {
            StateSet set;
            for (int each = 0; each < kStates; ++each) set.push_back(below(2) == 1);
            const Built s = state(depth - 1);
            return {terms.member(s.term, set), set[s.value] ? 1 : 0};
        }
        const Built a = truth(depth - 1);
        const Built b = truth(depth - 1);
        if (shape == 5) return {terms.all({a.term, terms.no(b.term)}), a.value & (1 - b.value)};
        return shape == 6 ? Built{terms.any({a.term, b.term}), a.value | b.value} : choice(depth, a, b);
    }

    Terms terms;
    std::vector<Term> facts;

  private:
    static constexpr int kStates = 5;

    int below(int count) { return static_cast<int>(random_() % count); }

    Built choice(int depth, Built a, Built b) {
        const Built condition = truth(depth - 1);
        return {terms.ite(condition.term, a.term, b.term), condition.value != 0 ? a.value : b.value};
    }

    Built number(int depth) {
        const int shape = depth == 0 ? below(2) : below(7);
        const int constant = std::array{-3, -2, 2, 3}.at(below(4));
        if (shape < 2) return shape == 0 ? numbers_[below(3)] : Built{terms.number(constant), constant};
        const Built a = number(depth - 1);
        if (shape == 2) return {terms.arithmetic(Op::Divide, a.term, terms.number(constant)), a.value / constant};
        if (shape == 3) return {terms.arithmetic(Op::Remainder, a.term, terms.number(constant)), a.value % constant};
        const Built b = number(depth - 1);
        if (shape == 4) return {terms.arithmetic(Op::Add, a.term, b.term), a.value + b.value};
        return shape == 5 ? Built{terms.arithmetic(Op::Subtract, a.term, b.term), a.value - b.value}
                          : choice(depth, a, b);
    }

    Built state(int depth) {
        if (depth == 0) return state_;
        const Built inner = state(depth - 1);
        const int constant = below(kStates);
        if (below(2) == 0) return choice(depth, inner, {terms.constant(Sort::State, constant), constant});
        std::vector<int> table(kStates);
        for (int& image : table) image = below(kStates);
        return {terms.lookup(inner.term, table), table[inner.value]};
    }

    std::mt19937 random_;
    std::vector<Built> numbers_;
    Built state_{};
};

}  // namespace

TEST_CASE("folding, Z3 and the evaluator agree with C on random formulas") {
    const Stop stop;
    for (unsigned seed = 0; seed < 12; ++seed) {
        RandomFormulas formulas(seed);
        Context context(formulas.terms, stop);
        Solver solver(context, 0);
        for (const Term fact : formulas.facts) solver.add(fact);
        std::vector<Term> variables;
        formulas.terms.visit(formulas.facts, [&](Term term) {
            if (formulas.terms[term].op == Op::Variable) variables.push_back(term);
        });
        REQUIRE(solver.check() == Answer::Satisfiable);
        const Counterexample example = solver.counterexample(variables);
        for (int round = 0; round < 60; ++round) {
            const auto [term, value] = formulas.truth(4);
            solver.push();
            solver.add(value != 0 ? formulas.terms.no(term) : term);
            CHECK(solver.check() == Answer::Unsatisfiable);
            solver.pop();

            Evaluator evaluator(formulas.terms, example.layout, {&term, 1}, variables);
            for (std::size_t input = 0; input < variables.size(); ++input) {
                evaluator.set(input, example.variables.at(variables[input]));
            }
            evaluator.run(example.world);
            CHECK(evaluator.word(0) == -value);
        }
    }
}

TEST_CASE("arithmetic does not wrap when it is folded") {
    Terms terms;
    const Term most = terms.number(std::numeric_limits<std::int64_t>::max());
    const Term more = terms.arithmetic(Op::Add, most, terms.number(1));
    CHECK(satisfiable(terms, {terms.less(more, most)}) == Answer::Unsatisfiable);
    CHECK(satisfiable(terms, {terms.less(most, more)}) == Answer::Satisfiable);
}

TEST_CASE("constants are distinct, and there are more addresses than those") {
    Terms terms;
    const Term x = terms.variable("x", Sort::Address);
    const Term first = terms.constant(Sort::Address, 1);
    CHECK(satisfiable(terms, {terms.equal(x, first), terms.is_null(x)}) == Answer::Unsatisfiable);
    CHECK(satisfiable(terms, {terms.differ(x, first), terms.no(terms.is_null(x))}) == Answer::Satisfiable);
}

TEST_CASE("two functions of one name are two functions") {
    Terms terms;
    const Term a = terms.apply(terms.declare({"f", {}}), {});
    const Term b = terms.apply(terms.declare({"f", {}}), {});
    CHECK(satisfiable(terms, {a, terms.no(b)}) == Answer::Satisfiable);
}

TEST_CASE("a stop, or too little effort, is never an answer") {
    Terms terms;
    Stop stop;
    stop.raise();
    CHECK(satisfiable(terms, {kFalse}, stop) == Answer::Unknown);

    const Stop running;
    Context context(terms, running);
    Solver solver(context, 1000);
    std::vector<Term> pigeons;
    for (int pigeon = 0; pigeon < 12; ++pigeon) {
        const Term x = terms.variable("p" + std::to_string(pigeon), Sort::Int);
        solver.add(terms.all({terms.less(terms.number(0), x), terms.less(x, terms.number(12))}));
        for (const Term earlier : pigeons) solver.add(terms.differ(x, earlier));
        pigeons.push_back(x);
    }
    CHECK(solver.check() == Answer::Unknown);
}

TEST_CASE("an ill-sorted term is refused") {
    Terms terms;
    CHECK_THROWS_AS(terms.equal(terms.null(), terms.number(0)), std::invalid_argument);
    CHECK_THROWS_AS(terms.no(terms.number(1)), std::invalid_argument);
}

}  // namespace smr::smt
