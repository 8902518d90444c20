#include "verifier/prove/attempt.h"

namespace smr::prover {
namespace {

constexpr int kRunsOfABatch = 250;
constexpr int kStepsOfAnEffortUnit = 200;

int knob(const char* name, int fallback) {
    const char* value = std::getenv(name);
    return value ? std::atoi(value) : fallback;
}

}  // namespace

Attempt::Parts::Parts(const Model& model, const Recipe& recipe, const ProveOptions& options, const Stop& stop)
    : system(model, recipe.plan, stop),
      vocabulary(choose_vocabulary(system, recipe.rich)),
      sampler(system, vocabulary, recipe.addresses, options.seed, options.step_around_faults) {}

Attempt::Attempt(const Model& model, Recipe recipe, const ProveOptions& options, const Stop& stop)
    : model_(model),
      recipe_(std::move(recipe)),
      options_(options),
      stop_(stop),
      parts_(std::make_unique<Parts>(model, recipe_, options, stop)) {}

std::int64_t Attempt::effort() const {
    return parts_->sampler.steps() / kStepsOfAnEffortUnit + (parts_->search ? parts_->search->checks() : 0);
}

/// Samples until new rows get rare. Ghost state that loses track of nodes on the way gives place to a stronger kind.
void Attempt::sample_first() {
    Sampler& sampler = parts_->sampler;
    const std::int64_t before = sampler.rare_rows();
    sampler.sample(kRunsOfABatch);
    ++batches_;
    const bool saturated = (sampler.rare_rows() - before) * knob("SAT", 300) <= sampler.rare_rows() ||
                           batches_ >= knob("BATCHES", 2) * static_cast<int>(parts_->vocabulary.scopes.size());
    const bool is_due = saturated || (batches_ & (batches_ - 1)) == 0;
    if (is_due && !recipe_.plan.long_chains && !tracks_reachability(parts_->system, sampler)) {
        recipe_.plan.long_chains = std::exchange(recipe_.plan.ancestry, true);
        parts_ = std::make_unique<Parts>(model_, recipe_, options_, stop_);
        batches_ = 0;
    } else if (saturated) {
        parts_->search.emplace(parts_->system, parts_->vocabulary, sampler, recipe_.rich ? 5 : 4, options_.log, stop_);
    }
}

Search::Status Attempt::advance() {
    if (parts_->search) return parts_->search->advance();
    sample_first();
    return Search::Status::Unfinished;
}

}  // namespace smr::prover
