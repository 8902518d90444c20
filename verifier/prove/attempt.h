// One try at a proof, with one choice of ghost state and predicates.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "verifier/prove/plan/planner.h"
#include "verifier/prove/search/search.h"

namespace smr::prover {

class Attempt {
  public:
    Attempt(const Model& model, Recipe recipe, const ProveOptions& options, const Stop& stop,
            EarlierProof earlier = {});

    /// Does a little more: some sampling, or the work on one goal.
    Search::Status advance();
    /// Goes on for about this much effort, on this many cores.
    void take_turn(std::int64_t effort, int jobs);

    [[nodiscard]] Search::Status status() const { return status_; }
    /// The work so far; see `tunables.h`.
    [[nodiscard]] std::int64_t effort() const;
    [[nodiscard]] std::int64_t checks() const {
        return earlier_checks_ + (parts_->search ? parts_->search->checks() : 0);
    }
    [[nodiscard]] int given_up() const { return earlier_given_up_ + (parts_->search ? parts_->search->given_up() : 0); }
    [[nodiscard]] int doubt() const { return earlier_doubt_ + (parts_->search ? parts_->search->doubt() : 0); }
    /// The same, with less weight on the searches before its last fresh start.
    [[nodiscard]] int recent_doubt() const { return doubt() - earlier_doubt_ * 2 / 3; }
    /// Whether it lacks ancestry and has built lemma on lemma, as about lists of one, two and three nodes.
    [[nodiscard]] bool wants_ancestry() const;
    [[nodiscard]] bool has_ancestry() const { return recipe_.plan.ancestry; }
    /// Whether another forest may be simpler: this one needed ancestry, or a thread frees a node that it does not own.
    [[nodiscard]] bool is_misfit() const { return is_misfit_; }
    std::vector<OpenCheck> open_checks();
    /// What it has logged since the last call.
    std::vector<std::string> take_log() { return std::exchange(log_, {}); }
    /// Whether it has come to this recipe's ghost state and predicates by itself.
    [[nodiscard]] bool covers(const Recipe& recipe) const {
        return recipe.plan == recipe_.plan && recipe.detail == recipe_.detail;
    }
    /// Its recipe in words, as it was before it was adapted to the samples.
    [[nodiscard]] const std::string& name() const { return name_; }
    System& system() { return parts_->system; }
    [[nodiscard]] const Sampler& sampler() const { return parts_->sampler; }
    /// Empty while samples are taken for a new search.
    std::optional<Search>& search() { return parts_->search; }

  private:
    struct Parts {
        Parts(const Model& model, const Recipe& recipe, const ProveOptions& options, const Stop& stop);

        System system;
        Vocabulary vocabulary;
        Sampler sampler;
        std::optional<Search> search;
    };

    void sample_first();
    [[nodiscard]] bool has_enough_samples(std::int64_t rare_rows_before) const;
    bool adapt();
    void gain_ancestry();
    void adapt_as_before();
    Search::Status follow_earlier_proof();
    void log_recipe(const char* verb);

    const Model& model_;
    Recipe recipe_;
    const ProveOptions& options_;
    const Stop& stop_;
    std::unique_ptr<Parts> parts_;
    std::string name_;
    EarlierProof earlier_;
    Search::Status status_ = Search::Status::Unfinished;
    int jobs_ = 1;
    int fresh_starts_ = 0;
    int batches_ = 0;
    int batches_wanted_ = 0;
    int patience_ = 0;  ///< How many lemmas a search may give up before it starts afresh.
    bool has_tried_helping_ = false;
    bool has_tried_steals_ = false;
    bool has_gained_ancestry_ = false;
    bool is_misfit_ = false;
    std::int64_t granted_ = 0;
    std::int64_t earlier_effort_ = 0;
    std::int64_t earlier_checks_ = 0;
    int earlier_given_up_ = 0;
    int earlier_doubt_ = 0;
    int earlier_regresses_ = 0;
    std::vector<OpenCheck> open_;
    std::vector<std::string> log_;
};

}  // namespace smr::prover
