// The quick solver must agree with Z3, its models must satisfy the formulas, and its cores must be contradictory.
#include "verifier/smt/quick_solver.h"

#include <doctest/doctest.h>

#include <random>

#include "verifier/smt/evaluator.h"

namespace smr::smt {
namespace {

/// Formulas over a heap with links, keys, flags, states and an array, which few enough names make collide often.
class HeapFormulas {
  public:
    HeapFormulas(unsigned seed, bool with_products) : random_(seed), with_products_(with_products) {
        for (const char* name : {"a", "b", "c"}) variables.push_back(terms.variable(name, Sort::Address));
        for (const char* name : {"x", "y"}) variables.push_back(terms.variable(name, Sort::Int));
    }

    Term clause() { return terms.any({truth(2), below(3) == 0 ? kFalse : truth(2)}); }

    Terms terms;
    std::vector<Term> variables;

  private:
    static constexpr int kStates = 5;

    int below(int count) { return static_cast<int>(random_() % count); }

    Term address(int depth) {
        switch (depth == 0 ? 0 : below(5)) {
            case 1: return terms.apply(next_, {address(depth - 1)});
            case 2: return terms.apply(slot_, {terms.ite(truth(0), terms.number(below(2)), flag(depth - 1))});
            case 3: return terms.ite(truth(depth - 1), address(depth - 1), address(depth - 1));
            default: return below(5) == 0 ? terms.constant(Sort::Address, 0) : variables[below(3)];
        }
    }

    Term flag(int depth) { return terms.ite(truth(depth), terms.number(1), terms.number(2)); }

    Term number(int depth) {
        switch (depth == 0 ? below(2) : below(with_products_ ? 8 : 5)) {
            case 0: return terms.number(below(5) - 2);
            case 1: return variables[3 + below(2)];
            case 2: return terms.apply(key_, {address(depth - 1)});
            case 3: return terms.arithmetic(Op::Add, number(depth - 1), terms.number(below(3)));
            case 4: return terms.ite(truth(depth - 1), number(depth - 1), number(depth - 1));
            case 5: return terms.arithmetic(below(2) == 0 ? Op::Add : Op::Subtract, number(0), number(depth - 1));
            case 6: return terms.arithmetic(Op::Remainder, number(depth - 1), terms.number(3));
            default: return terms.arithmetic(below(2) == 0 ? Op::Divide : Op::Multiply, number(0), terms.number(2));
        }
    }

    Term atom(int depth) {
        StateSet set(kStates);
        switch (below(7)) {
            case 0: return terms.less(number(depth), number(depth));
            case 1: return terms.equal(number(depth), number(depth));
            case 2: return terms.apply(above_, {address(depth), address(depth)});
            case 3:
                for (auto&& inside : set) inside = below(2) == 0;
                return terms.member(terms.apply(state_, {address(depth)}), set);
            case 4: return depth == 0 ? atom(0) : terms.ite(truth(depth - 1), truth(depth - 1), truth(depth - 1));
            default: return terms.equal(address(depth), address(depth));
        }
    }

    Term truth(int depth) { return below(2) == 0 ? atom(depth) : terms.no(atom(depth)); }

    std::mt19937 random_;
    bool with_products_;
    int next_ = terms.declare({"next", {Sort::Address}, Sort::Address});
    int key_ = terms.declare({"key", {Sort::Address}, Sort::Int});
    int slot_ = terms.declare({"slot", {Sort::Int}, Sort::Address, 0, 3});
    int above_ = terms.declare({"above", {Sort::Address, Sort::Address}});
    int state_ = terms.declare({"state", {Sort::Address}, Sort::State, kStates});
};

void check_model(HeapFormulas& heap, const QuickSolver& solver, const std::vector<Term>& formulas) {
    const Counterexample example = solver.counterexample(heap.variables);
    Evaluator evaluator(heap.terms, example.layout, formulas, heap.variables);
    for (std::size_t input = 0; input < heap.variables.size(); ++input)
        evaluator.set(input, example.variables.at(heap.variables[input]));
    evaluator.run(example.world);
    Word all = -1;
    for (std::size_t output = 0; output < formulas.size(); ++output) all &= evaluator.word(output);
    CHECK(all == -1);
}

/// Adds clauses until they contradict each other, and gives the last answer.
Answer grow_until_contradictory(HeapFormulas& heap, QuickSolver& solver, Solver& z3) {
    solver.begin(kTrue);
    std::vector<Term> formulas;
    Answer answer = Answer::Satisfiable;
    while (answer == Answer::Satisfiable) {
        formulas.push_back(heap.clause());
        answer = solver.check(formulas);
        if (answer == Answer::Satisfiable) check_model(heap, solver, formulas);
    }
    if (answer == Answer::Unknown) return answer;
    z3.push();
    for (const Term formula : solver.core()) z3.add(formula);
    CHECK(z3.check() == Answer::Unsatisfiable);
    z3.pop();
    return answer;
}

}  // namespace

TEST_CASE("the quick solver's models and cores are right on random formulas") {
    const Stop stop;
    for (const bool with_products : {false, true}) {
        HeapFormulas heap(1, with_products);
        Context context(heap.terms, stop);
        Solver z3(context, 0);
        QuickSolver solver(heap.terms);
        int answered = 0;
        for (int round = 0; round < 150; ++round)
            answered += grow_until_contradictory(heap, solver, z3) == Answer::Unsatisfiable ? 1 : 0;
        CHECK(answered >= (with_products ? 20 : 150));
    }
}

TEST_CASE("the quick solver knows that equal indices give equal elements") {
    Terms terms;
    const int array = terms.declare({"array", {Sort::Int}, Sort::Bool, 0, 4});
    const Term i = terms.variable("i", Sort::Int);
    const Term j = terms.variable("j", Sort::Int);
    QuickSolver solver(terms);
    solver.begin(terms.all({terms.apply(array, {i}), terms.no(terms.apply(array, {j})), terms.no(terms.less(i, j))}));
    CHECK(solver.check({}) == Answer::Satisfiable);
    const std::array formulas{terms.less(terms.number(0), i), terms.no(terms.less(j, i))};
    REQUIRE(solver.check(formulas) == Answer::Unsatisfiable);
    CHECK(solver.core() == std::vector{formulas[1]});
}

TEST_CASE("the quick solver leaves huge numbers and unbounded sums to Z3") {
    Terms terms;
    const Term x = terms.variable("x", Sort::Int);
    const Term y = terms.variable("y", Sort::Int);
    QuickSolver solver(terms);
    solver.begin(terms.less(terms.number(std::int64_t{1} << 62), x));
    CHECK(solver.check({}) == Answer::Unknown);
    const Term twice = terms.arithmetic(Op::Add, x, x);
    solver.begin(terms.equal(twice, terms.arithmetic(Op::Add, terms.arithmetic(Op::Add, y, y), terms.number(1))));
    CHECK(solver.check({}) == Answer::Unknown);
    solver.begin(terms.less(x, y));
    CHECK(solver.check({}) == Answer::Satisfiable);
}

}  // namespace smr::smt
