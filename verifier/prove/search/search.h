// Lemmas on demand. The first goals are the safety checks. Each lemma that helps to show a goal becomes a goal itself.
// One that cannot be shown is given up, and what rested on it is shown again. All of this is a heuristic: its result
// counts only once the checker has confirmed it.
#pragma once

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "verifier/prove/prove.h"
#include "verifier/prove/search/discharger.h"

namespace smr::prover {

class Search {
  public:
    enum class Status : std::uint8_t { Unfinished, Found, Failed };

    Search(System& system, const Vocabulary& vocabulary, Sampler& sampler, int longest_clause,
           std::function<void(const std::string&)> log, const Stop& stop);

    /// Works on one goal.
    Status advance();

    /// After Found.
    [[nodiscard]] Invariant invariant();
    [[nodiscard]] std::vector<StatedLemma> unproved_hints();
    /// The safety checks that do not yet rest on proved lemmas alone, the one that failed first.
    [[nodiscard]] std::vector<OpenCheck> open_checks();

    [[nodiscard]] std::int64_t checks() const { return discharger_.checks(); }
    [[nodiscard]] int lemmas() const { return static_cast<int>(reached_.size()); }
    [[nodiscard]] int given_up() const { return given_up_; }

  private:
    struct Duty {
        Question question;
        std::optional<std::vector<Support>> supports;
        std::optional<Claim> lost;  ///< The first lemma that it rested on and that fell.
    };
    struct Goal {
        std::vector<Duty> duties;
        int failed = -1;
    };

    Goal& goal(Claim claim);
    std::vector<Duty> duties_of(Claim claim);
    Term before_step(int transition, Term formula);
    bool stands(Duty& duty);
    bool work_on(Goal& goal);
    void restart();
    void reach(Claim claim);
    void give_up(Claim claim);
    [[nodiscard]] StatedLemma stated(Claim claim) const;
    bool is_settled(Duty& duty, std::set<Claim>& seen);
    OpenCheck explain(const Duty& duty);

    System& system_;
    const Vocabulary& vocabulary_;
    Sampler& sampler_;
    std::function<void(const std::string&)> log_;
    const Stop& stop_;
    Clauses clauses_;
    Refuter refuter_;
    Discharger discharger_;

    std::vector<FunctionMask> writes_;
    std::vector<smt::Substitution> memories_;
    Goal safety_;
    std::map<Claim, Goal> goals_;
    std::vector<Claim> hints_;
    std::set<Claim> reached_;
    std::deque<Claim> queue_;
    bool safety_is_due_ = true;
    int given_up_ = 0;
};

/// Where a thread at this location stands in the source, and in which operation.
StatedLemma state_lemma(const System& system, int location, std::string text);

}  // namespace smr::prover
