// A solver for the search for lemmas, which asks tens of thousands of small questions and wants a model for most. Z3
// spends longer on taking a question in and handing a model out than on solving it.
//
// It knows equality, uninterpreted functions and differences of integers, and some more arithmetic by lemmas. Nothing
// rests on its answers: the checker asks Z3 alone.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "verifier/smt/solver.h"

namespace smr::smt {

class QuickSolver {
  public:
    explicit QuickSolver(const Terms& terms);
    ~QuickSolver();
    QuickSolver(const QuickSolver&) = delete;
    QuickSolver& operator=(const QuickSolver&) = delete;

    /// Forgets all earlier formulas, and takes this one as given.
    void begin(Term facts);
    /// Whether the facts and these can all hold. After Unknown, that is the answer until the next `begin`.
    Answer check(std::span<const Term> formulas);
    /// After Unsatisfiable: some of the formulas, which are enough for that answer. It favours the early ones.
    [[nodiscard]] std::vector<Term> core() const;
    /// After Satisfiable.
    [[nodiscard]] Counterexample counterexample(std::span<const Term> variables) const;

  private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
};

}  // namespace smr::smt
