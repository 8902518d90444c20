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

Attempt::Attempt(const Model& model, Recipe recipe, const ProveOptions& options, const Stop& stop, EarlierProof earlier)
    : model_(model), recipe_(std::move(recipe)), options_(options), stop_(stop), earlier_(std::move(earlier)) {
    Terms terms;
    name_ = describe_recipe(Signature(model, terms), recipe_);
    if (name_ == earlier_.attempt) adapt_as_before();
    parts_ = std::make_unique<Parts>(model, recipe_, options, stop);
    patience_ = kFirstPatience * parts_->vocabulary.components;
    log_recipe("trying");
}

void Attempt::log_recipe(const char* verb) {
    if (options_.log) log_.push_back(fmt::format("{} {}", verb, describe_recipe(parts_->system.signature, recipe_)));
}

std::int64_t Attempt::effort() const { return earlier_effort_ + parts_->sampler.effort() + checks(); }

bool Attempt::wants_ancestry() const {
    const int regresses = earlier_regresses_ + (parts_->search ? parts_->search->regresses() : 0);
    return !has_ancestry() &&
           (fresh_starts_ > 0 || regresses >= kRegressesBeforeAncestry * parts_->vocabulary.components);
}

void Attempt::gain_ancestry() {
    GhostPlan& plan = recipe_.plan;
    plan.helping = plan.steals = false;
    has_tried_helping_ = false;
    has_gained_ancestry_ = true;
    plan.unnamed_ends = plan.long_chains;
    plan.adopts_parts = plan.long_chains = std::exchange(plan.ancestry, true);
    // Where one write cuts out many nodes, each of them may take a stalled thread to prepare.
    if (model_.subject == Subject::Structure) recipe_.size.threads = kManyThreads;
}

void Attempt::adapt_as_before() {
    const GhostPlan& before = earlier_.adaptations;
    if (before.ancestry && !recipe_.plan.ancestry) gain_ancestry();
    if (before.long_chains && !recipe_.plan.long_chains) gain_ancestry();
    if (before.unnamed_ends && !recipe_.plan.unnamed_ends) gain_ancestry();
    if (before.steals) recipe_.plan.steals = has_tried_steals_ = true;
    if (before.helping) recipe_.plan.helping = has_tried_helping_ = true;
}

/// Ghost state that loses track of nodes gives place to a stronger kind. True if the recipe has changed.
bool Attempt::adapt() {
    GhostPlan& plan = recipe_.plan;
    const Fit fit = judge_fit(parts_->system, parts_->sampler);
    const bool may_steal =
        fit.shares && (plan.ancestry || !has_links(plan.forests[0])) && model_.subject == Subject::Structure;
    if (!fit.tracks_reachability && may_steal && !std::exchange(has_tried_steals_, true)) {
        plan.steals = true;
    } else if (fit.misses_unpublished && !std::exchange(has_tried_helping_, true)) {
        plan.helping = true;
    } else if (!fit.tracks_reachability && !plan.unnamed_ends) {
        gain_ancestry();
    } else {
        is_misfit_ = (!fit.owner_reclaims && !fit.maker_reclaims) || has_gained_ancestry_;
        return !fit.owner_reclaims && fit.maker_reclaims && !std::exchange(recipe_.detail.authors, true);
    }
    return true;
}

bool Attempt::has_enough_samples(std::int64_t rare_rows_before) const {
    const Sampler& sampler = parts_->sampler;
    const Vocabulary& vocabulary = parts_->vocabulary;
    const int components = vocabulary.components;
    // Lemmas that were proved before need few samples to show where they belong, and fewer if that is known. Only
    // samples tell at which locations a lemma may have a second thread.
    const bool has_lemmas = !earlier_.lemmas.empty() && earlier_given_up_ == 0;
    if (!earlier_.kept.empty() && !vocabulary.detail.threads) return batches_ >= kBatchesWithLocations;
    const std::int64_t news = sampler.rare_rows() - rare_rows_before;
    const int saturation = has_lemmas ? kSaturationWithLemmas : kSaturation / std::min(sampler.copies(), kMostCopies);
    return news * saturation <= sampler.rare_rows() ||
           batches_ >= kMostBatchesOfAScope * std::ssize(vocabulary.scopes) / components ||
           sampler.effort() >= kEffortOfFirstSamples * components;
}

/// Samples until new rows get rare.
void Attempt::sample_first() {
    Sampler& sampler = parts_->sampler;
    const std::int64_t before = sampler.rare_rows();
    sampler.sample(kRunsOfABatch * parts_->vocabulary.components);
    ++batches_;
    const bool saturated = has_enough_samples(before);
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
        if (fresh_starts_ > 0) parts_->search->be_cautious();
        if (fresh_starts_ % 2 == 1) parts_->search->take_other_way();
        parts_->search->allow_far_fetched(kMostFarFetched * (1 + fresh_starts_) * parts_->vocabulary.components);
        parts_->search->recommend(earlier_);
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

/// An edit that breaks the earlier proof calls for new lemmas, or for old ones in new places, and those need samples.
Search::Status Attempt::follow_earlier_proof() {
    std::optional<Search>& search = parts_->search;
    const Search::Status status = search->advance();
    if (status != Search::Status::Failed && search->given_up() < kPatienceWithLocations) return status;
    if (options_.log) log_.emplace_back("the earlier proof does not fit; going on with more samples");
    earlier_checks_ += search->checks();
    earlier_.kept.clear();
    search.reset();
    return Search::Status::Unfinished;
}

Search::Status Attempt::advance() {
    std::optional<Search>& search = parts_->search;
    parts_->sampler.use_cores(jobs_);
    // A search that has given up much has built on lemmas that were poor choices. One that starts afresh, with twice
    // the samples and the rows of all those failures, usually goes straight through.
    if (search && !earlier_.kept.empty()) return follow_earlier_proof();
    if (search && search->given_up() >= patience_) {
        if (options_.log) log_.emplace_back("starting afresh with more samples");
        earlier_checks_ += search->checks();
        earlier_given_up_ += search->given_up();
        earlier_doubt_ += search->doubt();
        earlier_regresses_ += search->regresses();
        open_ = open_checks();
        search.reset();
        ++fresh_starts_;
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
