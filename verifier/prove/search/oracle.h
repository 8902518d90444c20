// Who answers the search's questions: the quick solver, and Z3 for those that it cannot.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <optional>
#include <span>
#include <vector>

#include "verifier/smt/quick_solver.h"

namespace smr::prover {

class Oracle {
  public:
    Oracle(const smt::Terms& terms, const Stop& stop) : terms_(terms), stop_(stop), quick_(terms) {}

    /// Starts on a new question.
    void begin(smt::Term facts);
    smt::Answer check(std::span<const smt::Term> formulas);
    std::vector<smt::Term> core() { return is_hard_ ? z3_->core() : quick_.core(); }
    smt::Counterexample counterexample(std::span<const smt::Term> variables) {
        return is_hard_ ? z3_->counterexample(variables) : quick_.counterexample(variables);
    }

    [[nodiscard]] std::int64_t checks() const { return checks_; }

  private:
    const smt::Terms& terms_;
    const Stop& stop_;
    smt::QuickSolver quick_;
    std::optional<smt::Context> context_;
    std::optional<smt::Solver> z3_;
    smt::Term facts_ = smt::kTrue;
    bool is_hard_ = false;
    absl::flat_hash_set<smt::Term> offered_;
    std::int64_t checks_ = 0;
};

}  // namespace smr::prover
