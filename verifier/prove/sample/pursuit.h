// Sampling that is aimed at one clause. A false lemma that the samples bear out costs the search far more than a few
// hundred runs do, since it is propped up with further false ones.
//
// The solver's counterexample shows what a refuting state would look like. What is rare about it is the aim: a state
// scores for each rare atom that it shares with it, and the best states are where the next runs start. For example, to
// refute "node->next is linked", runs start where `node` itself has been unlinked. This is hill climbing, as in
// directed fuzzing, and reads only the few atoms that count.
#pragma once

#include <optional>
#include <vector>

#include "verifier/prove/sample/rows.h"
#include "verifier/prove/sample/runner.h"

namespace smr::prover {

struct Quarry {
    int scope;
    std::vector<Literal> clause;
    int source = -1;            ///< If known, where a thread is before its own step breaks the clause.
    std::vector<Row> failures;  ///< Rows of a counterexample.
};

class Pursuit {
  public:
    Pursuit(const System& system, const Vocabulary& vocabulary, const RowTable& rows, const Quarry& quarry,
            Runner& runner);

    /// A state of earlier runs.
    void start_from(const Seed& seed);
    void observe_after(const Taken& taken, int mover);
    /// A state with a high score, which few runs have started from.
    std::optional<Seed> pick_lead(Random& random);

    [[nodiscard]] const std::optional<Seed>& refuter() const { return refuter_; }
    /// The row in which the refuter has the clause false, by the scope's own reader.
    std::span<const std::uint64_t> whole_row(RowReader& reader) const;
    /// In the units of Sampler::effort.
    [[nodiscard]] std::int64_t work() const { return work_; }

  private:
    /// The clause's atoms come first.
    struct Aim {
        Scope atoms;
        std::uint64_t values = 0;
        std::vector<double> weights;
    };
    struct Lead {
        Seed seed;
        double score;
    };
    struct Sighting {
        double score = 0;
        bool is_new = false;
        bool refutes = false;
    };

    static Aim take_aim(const Scope& scope, const RowTable& rows, const Quarry& quarry);
    Sighting look_at(const World& world, int thread);
    [[nodiscard]] double score(std::uint64_t misses) const;
    void note(const Seed& seed, const Sighting& sighting);

    const Vocabulary& vocabulary_;
    Runner& runner_;
    int scope_;
    Aim aim_;
    std::uint64_t clause_;  ///< The bits of the clause's atoms.
    RowReader reader_;
    Ranges ranges_;
    absl::flat_hash_map<std::uint64_t, std::pair<double, int>> seen_;  ///< Each row's score, and how often it came.
    std::vector<Lead> leads_;
    std::optional<Seed> refuter_;
    std::array<Word, 4> binding_{};  ///< The refuter's `u`, `m`, `i` and `n`.
    std::int64_t work_ = 0;
};

}  // namespace smr::prover
