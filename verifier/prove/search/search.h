// Lemmas on demand. The first goals are the safety checks. Each lemma that helps to show a goal becomes a goal itself.
// One that cannot be shown is given up, and what rested on it is shown again. All of this is a heuristic: its result
// counts only once the checker has confirmed it.
//
// The invariant is a thread-modular one, in the manner of Owicki and Gries. Where no likely clause shows a lemma after
// a thread's own step, the lemma's weakest precondition becomes a lemma before that step. It is true whenever the first
// is, since the thread could take the step at once, and it spans the steps in which a shape is broken for a while.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <deque>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <vector>

#include "verifier/prove/prove.h"
#include "verifier/prove/search/discharger.h"
#include "verifier/prove/search/regress.h"
#include "verifier/prove/search/trials.h"

namespace smr::prover {

class Search {
  public:
    enum class Status : std::uint8_t { Unfinished, Found, Failed };

    Search(System& system, const Vocabulary& vocabulary, Sampler& sampler, std::function<void(const std::string&)> log,
           const Stop& stop);

    /// It will try these lemmas before it invents any.
    void recommend(const EarlierProof& earlier) {
        for (const EarlierLemma& lemma : earlier.lemmas) clauses_.recommend(lemma, earlier.kept);
    }

    /// Tries clauses in another order, and stays with a goal however many of its answers fall.
    void take_other_way() {
        refuter_.start_from_all_nodes();
        is_stubborn_ = true;
    }
    /// Takes the trouble to look for a second answer where the first has a lemma that other threads might break.
    void be_cautious() { is_cautious_ = true; }
    /// For the sake of one lemma; see Regress.
    void allow_far_fetched(int most) { most_far_fetched_ = most; }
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
    /// Grows with the signs that its predicates will not do.
    [[nodiscard]] int doubt() const { return doubt_; }
    /// How many lemmas it gave up that called for ever more far-fetched ones.
    [[nodiscard]] int regresses() const { return regresses_; }

  private:
    struct Duty {
        Question question;
        std::optional<std::vector<Support>> supports;
        std::optional<Claim> lost;  ///< The first lemma that it rested on and that fell.
        int losses = 0;             ///< How many of its answers fell.
    };
    struct Goal {
        std::vector<Duty> duties;
        std::optional<Claim> claim;  ///< None for the safety checks.
        int failed = -1;
        std::vector<int> way;  ///< For a derived lemma: the locations from that of the lemma that it serves to its own.

        template <class Action>
        void for_each_support(const Action& action) const {
            for (const Duty& duty : duties) {
                if (!duty.supports) continue;
                for (const Support& support : *duty.supports) action(support.claim);
            }
        }
    };

    std::optional<Claim> claim_of_hint(int scope, const Atom& hint);
    Goal& goal(Claim claim);
    std::vector<Duty> duties_of(Claim claim);
    Term before_step(int transition, Term formula, bool keeps_location = false);
    std::optional<Support> derive(const Goal& goal, const Question& question);
    std::optional<std::vector<Support>> show(const Goal& goal, const Question& question);
    bool stands(Duty& duty);
    [[nodiscard]] bool is_worn_out(const Duty& duty) const;
    void answer(const Goal& goal, Duty& duty);
    bool work_on(Goal& goal);
    void restart();
    void reach(Claim claim, std::optional<Claim> consumer);
    void log_consumers(Claim fallen) const;
    void reconsider(Duty& duty);
    void abandon(Claim anchor);
    void drop_orphans();
    void give_up(Claim claim);
    [[nodiscard]] StatedLemma stated(Claim claim) const;
    [[nodiscard]] std::string name_of(Claim claim) const;
    bool is_settled(Duty& duty, std::set<Claim>& seen);
    OpenCheck explain(const Duty& duty);

    System& system_;
    const Vocabulary& vocabulary_;
    Sampler& sampler_;
    std::function<void(const std::string&)> log_;
    const Stop& stop_;
    Locks locks_;
    Clauses clauses_;
    Grounds grounds_;
    Refuter refuter_;
    Discharger discharger_;
    Trials trials_;
    Regress regress_;

    std::vector<FunctionMask> writes_;
    std::vector<std::array<smt::Substitution, 2>> memories_;
    std::vector<Store> stationary_;  ///< Each transition's updates, but for the mover's location.
    Goal safety_;
    std::map<Claim, Goal> goals_;
    std::vector<Claim> hints_;
    absl::flat_hash_set<Claim> reached_;
    absl::flat_hash_map<Claim, Claim> consumers_;  ///< The lemma for whose sake each was reached.
    std::deque<Claim> queue_;
    bool safety_is_due_ = true;
    bool is_stubborn_ = false;
    bool is_cautious_ = false;
    int most_far_fetched_ = 0;
    int given_up_ = 0;
    int doubt_ = 0;
    int regresses_ = 0;
};

/// Where a thread at this location stands in the source, and in which operation.
StatedLemma state_lemma(const System& system, int location, std::string text);

}  // namespace smr::prover
