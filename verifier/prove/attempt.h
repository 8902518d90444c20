// One try at a proof, with one choice of ghost state and vocabulary.
#pragma once

#include <memory>
#include <optional>

#include "verifier/prove/planner.h"
#include "verifier/prove/search/search.h"

namespace smr::prover {

class Attempt {
  public:
    Attempt(const Model& model, Recipe recipe, const ProveOptions& options, const Stop& stop);

    /// Does a little more: some sampling, or the work on one goal.
    Search::Status advance();

    /// The work so far, in units that do not depend on the clock and take about a millisecond.
    [[nodiscard]] std::int64_t effort() const;
    [[nodiscard]] std::int64_t checks() const {
        return earlier_checks_ + (parts_->search ? parts_->search->checks() : 0);
    }
    [[nodiscard]] int given_up() const { return earlier_given_up_ + (parts_->search ? parts_->search->given_up() : 0); }
    std::vector<OpenCheck> open_checks();
    [[nodiscard]] const Recipe& recipe() const { return recipe_; }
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

    const Model& model_;
    Recipe recipe_;
    const ProveOptions& options_;
    const Stop& stop_;
    std::unique_ptr<Parts> parts_;
    int batches_ = 0;
    int batches_wanted_ = 0;
    int patience_ = 16;  ///< How many lemmas a search may give up before it starts afresh.
    std::int64_t earlier_checks_ = 0;
    int earlier_given_up_ = 0;
    std::vector<OpenCheck> open_;
};

}  // namespace smr::prover
