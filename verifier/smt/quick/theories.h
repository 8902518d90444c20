// Clause learning, congruence and differences, put together. They share what they know of equal integers: congruence
// tells at once, and the differences only when a finished assignment gives two arguments the same value.
#pragma once

#include <absl/container/flat_hash_map.h>

#include <tuple>
#include <vector>

#include "verifier/smt/quick/congruence.h"
#include "verifier/smt/quick/differences.h"

namespace smr::smt::quick {

class Theories final : private Theory {
  public:
    Theories() : sat(*this), congruence(sat) {}

    void clear();
    /// The atom `to - from <= most`, over nodes of the congruence.
    Lit add_bound(int from, int to, std::int64_t most);
    Answer solve(std::span<const Lit> assumptions, int most_conflicts);
    /// After Satisfiable.
    [[nodiscard]] std::int64_t number(int node) const { return solution_[node]; }

    static constexpr int kZero = 0;  ///< The node.
    Sat sat;
    Congruence congruence;

  private:
    bool accept(Lit lit, std::vector<Lit>& conflict) override;
    void explain(Lit lit, std::vector<Lit>& causes) override { congruence.explain(lit, causes); }
    Lit prefer(Lit lit) override;
    void open_level() override;
    void return_to(int level) override;

    [[nodiscard]] const Bound* bound_of(Lit lit) const;
    bool assert_bound(const Bound& bound, std::vector<Lit>& conflict);
    bool share_equal_arguments();

    Differences differences_;
    std::vector<Bound> bounds_;
    std::vector<int> bound_numbers_;  ///< By variable, or -1.
    absl::flat_hash_map<std::tuple<int, int, std::int64_t>, Lit> known_bounds_;
    std::vector<std::int64_t> solution_;
};

}  // namespace smr::smt::quick
