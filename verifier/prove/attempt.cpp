#include "verifier/prove/attempt.h"

#include <fmt/format.h>

#include <algorithm>

#include "verifier/prove/plan/fit.h"
#include "verifier/prove/tunables.h"

namespace smr::prover {

Attempt::Parts::Parts(const Model& model, const Recipe& recipe, const ProveOptions& options, const Stop& stop)
    : system(model, recipe.plan, stop),
      vocabulary(choose_vocabulary(system, recipe.detail)),
      sampler(system, vocabulary, recipe.size, options.seed, options.step_around_faults) {}

Attempt::Attempt(const Model& model, Recipe recipe, const ProveOptions& options, const Stop& stop)
    : model_(model),
      recipe_(std::move(recipe)),
      options_(options),
      stop_(stop),
      parts_(std::make_unique<Parts>(model, recipe_, options, stop)),
      name_(describe_recipe(parts_->system.signature, recipe_)),
      patience_(kFirstPatience) {
    log_recipe("trying");
}

void Attempt::log_recipe(const char* verb) {
    if (options_.log) log_.push_back(fmt::format("{} {}", verb, describe_recipe(parts_->system.signature, recipe_)));
}

std::int64_t Attempt::effort() const { return earlier_effort_ + parts_->sampler.effort() + checks(); }

/// Ghost state that loses track of nodes gives place to a stronger kind. True if the recipe has changed.
bool Attempt::adapt() {
    GhostPlan& plan = recipe_.plan;
    const Fit fit = judge_fit(parts_->system, parts_->sampler);
    if (fit.misses_unpublished && !std::exchange(has_tried_helping_, true)) {
        plan.helping = true;
    } else if (!fit.tracks_reachability && !plan.long_chains) {
        plan.helping = false;
        has_tried_helping_ = false;
        has_gained_ancestry_ = true;
        plan.long_chains = std::exchange(plan.ancestry, true);
        // Where one write cuts out many nodes, each of them may take a stalled thread to prepare.
        if (model_.subject == Subject::Structure) recipe_.size.threads = kManyThreads;
    } else {
        is_misfit_ = (!fit.owner_reclaims && !fit.maker_reclaims) || has_gained_ancestry_;
        return !fit.owner_reclaims && fit.maker_reclaims && !std::exchange(recipe_.detail.authors, true);
    }
    return true;
}

/// Samples until new rows get rare.
void Attempt::sample_first() {
    Sampler& sampler = parts_->sampler;
    const std::int64_t before = sampler.rare_rows();
    sampler.sample(kRunsOfABatch);
    ++batches_;
    // Lemmas that were proved before need few samples to show where they belong.
    const bool saturated =
        (sampler.rare_rows() - before) * (recipe_.lemmas.empty() ? kSaturation : kSaturationWithLemmas) <=
            sampler.rare_rows() ||
        batches_ >= kMostBatchesOfAScope * static_cast<int>(parts_->vocabulary.scopes.size()) ||
        sampler.effort() >= kEffortOfFirstSamples;
    const bool is_due = saturated || (batches_ & (batches_ - 1)) == 0;
    if (is_due && !sampler.fault() && adapt()) {
        earlier_effort_ += sampler.effort();
        parts_ = std::make_unique<Parts>(model_, recipe_, options_, stop_);
        log_recipe("changing to");
        batches_ = 0;
        batches_wanted_ = 0;
    } else if (saturated && batches_ >= batches_wanted_) {
        std::function<void(const std::string&)> log;
        if (options_.log) log = [this](const std::string& line) { log_.push_back(line); };
        if (log) log(fmt::format("searching with {} samples, after effort {}", sampler.row_count(), effort()));
        parts_->search.emplace(parts_->system, parts_->vocabulary, sampler, log, stop_);
        parts_->search->recommend(std::exchange(recipe_.lemmas, {}));
    }
}

void Attempt::take_turn(std::int64_t effort, int jobs) {
    jobs_ = jobs;
    // What a turn overran by is taken from the next.
    granted_ += effort;
    while (status_ == Search::Status::Unfinished && this->effort() < granted_ && !sampler().fault() &&
           !stop_.raised()) {
        status_ = advance();
    }
}

Search::Status Attempt::advance() {
    std::optional<Search>& search = parts_->search;
    parts_->sampler.use_cores(jobs_);
    // A search that has given up much has built on lemmas that were poor choices. One that starts afresh, with twice
    // the samples and the rows of all those failures, usually goes straight through.
    if (search && search->given_up() >= patience_) {
        if (options_.log) log_.emplace_back("starting afresh with more samples");
        earlier_checks_ += search->checks();
        earlier_given_up_ += search->given_up();
        earlier_doubt_ += search->doubt();
        open_ = open_checks();
        search.reset();
        patience_ += patience_ / 2;
        batches_wanted_ = 2 * batches_ + 1;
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
