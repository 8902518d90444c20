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
    [[nodiscard]] const Recipe& recipe() const { return recipe_; }
    System& system() { return parts_->system; }
    [[nodiscard]] const Sampler& sampler() const { return parts_->sampler; }
    /// Empty while the first samples are taken.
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
};

}  // namespace smr::prover
