#include "verifier/prove/attempt.h"

#include <algorithm>

namespace smr::prover {
namespace {

constexpr int kRunsOfABatch = 250;
constexpr int kStepsOfAnEffortUnit = 200;
/// Sampling has saturated when a batch adds no more than this part of the rare rows.
constexpr int kSaturation = 300;
constexpr int kMostBatchesOfAScope = 2;
constexpr int kManyThreads = 5;

}  // namespace

Attempt::Parts::Parts(const Model& model, const Recipe& recipe, const ProveOptions& options, const Stop& stop)
    : system(model, recipe.plan, stop),
      vocabulary(choose_vocabulary(system, recipe.rich)),
      sampler(system, vocabulary, recipe.size, options.seed, options.step_around_faults) {}

Attempt::Attempt(const Model& model, Recipe recipe, const ProveOptions& options, const Stop& stop)
    : model_(model),
      recipe_(std::move(recipe)),
      options_(options),
      stop_(stop),
      parts_(std::make_unique<Parts>(model, recipe_, options, stop)) {}

std::int64_t Attempt::effort() const { return parts_->sampler.steps() / kStepsOfAnEffortUnit + checks(); }

/// Samples until new rows get rare. Ghost state that loses track of nodes on the way gives place to a stronger kind.
void Attempt::sample_first() {
    Sampler& sampler = parts_->sampler;
    const std::int64_t before = sampler.rare_rows();
    sampler.sample(kRunsOfABatch);
    ++batches_;
    const bool saturated = (sampler.rare_rows() - before) * kSaturation <= sampler.rare_rows() ||
                           batches_ >= kMostBatchesOfAScope * static_cast<int>(parts_->vocabulary.scopes.size());
    const bool is_due = saturated || (batches_ & (batches_ - 1)) == 0;
    if (is_due && !recipe_.plan.long_chains && !tracks_reachability(parts_->system, sampler)) {
        recipe_.plan.long_chains = std::exchange(recipe_.plan.ancestry, true);
        // Where one write cuts out many nodes, each of them may take a stalled thread to prepare.
        if (model_.subject == Subject::Structure) recipe_.size.threads = kManyThreads;
        parts_ = std::make_unique<Parts>(model_, recipe_, options_, stop_);
        batches_ = 0;
        batches_wanted_ = 0;
    } else if (saturated && batches_ >= batches_wanted_) {
        parts_->search.emplace(parts_->system, parts_->vocabulary, sampler, recipe_.rich ? 5 : 4, options_.log, stop_);
    }
}

Search::Status Attempt::advance() {
    std::optional<Search>& search = parts_->search;
    // A search that has given up much has built on lemmas that were poor choices. One that starts afresh, with twice
    // the samples and the rows of all those failures, usually goes straight through.
    if (search && search->given_up() >= patience_) {
        if (options_.log) options_.log("starting afresh with more samples");
        earlier_checks_ += search->checks();
        earlier_given_up_ += search->given_up();
        open_ = open_checks();
        search.reset();
        patience_ += patience_ / 2;
        batches_wanted_ = 2 * batches_ + static_cast<int>(parts_->vocabulary.scopes.size()) / 2;
    }
    if (search) return search->advance();
    sample_first();
    return Search::Status::Unfinished;
}

/// A search that has only just started afresh has all checks open and knows no cause, so the one before it says more.
std::vector<OpenCheck> Attempt::open_checks() {
    const auto has_cause = [](const OpenCheck& check) { return check.missing.has_value(); };
    std::vector<OpenCheck> open = parts_->search ? parts_->search->open_checks() : open_;
    if (std::none_of(open.begin(), open.end(), has_cause) && std::any_of(open_.begin(), open_.end(), has_cause))
        open = open_;
    std::stable_partition(open.begin(), open.end(), has_cause);
    return open;
}

}  // namespace smr::prover
