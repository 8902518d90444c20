// Runs the attempts in turn, and lets the checker judge the first invariant that one of them finds.
#include "verifier/prove/prove.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "verifier/prove/attempt.h"
#include "verifier/prove/certificate.h"

namespace smr {
namespace prover {
namespace {

constexpr int kPilotRuns = 300;

constexpr std::int64_t kHeadStart = 15'000;
constexpr std::int64_t kMostEffort = 200'000;

/// The only place that sets `proved`.
void judge(System& system, const Invariant& invariant, int jobs, bool certificate, const Stop& stop,
           ProofResult& result) {
    const std::vector<Obligation> obligations = derive_obligations(system, invariant);
    result.obligations = static_cast<int>(obligations.size());
    result.lemmas = static_cast<int>(invariant.lemmas.size());
    if (const std::optional<std::size_t> open = find_unconfirmed(system, obligations, jobs, stop)) {
        result.reason = stop.raised() ? "the invariant was still being checked"
                                      : "the checker could not confirm this: " + describe(system, obligations[*open]);
        return;
    }
    for (const Lemma& lemma : invariant.lemmas) {
        for (const int location : lemma.locations.empty() ? std::vector{-1} : lemma.locations) {
            result.invariant.push_back(state_lemma(system, location, lemma.text));
        }
    }
    if (certificate) result.certificate = write_certificate(system, invariant, obligations, stop);
    result.proved = true;
}

Reached sampled_instructions(const System& system, const Sampler& sampler) {
    Reached reached(system.model.code.size());
    for (std::size_t index = 0; index < system.transitions.size(); ++index) {
        if (!sampler.taken()[index]) continue;
        for (const int pc : system.transitions[index].path) reached[pc] = 1;
    }
    return reached;
}

std::vector<Position> unreached_lines(const System& system, const Sampler& sampler) {
    std::set<std::pair<int, int>> seen;
    for (std::size_t index = 0; index < system.transitions.size(); ++index) {
        for (const int pc : sampler.taken()[index] ? system.transitions[index].path : std::vector<int>()) {
            seen.emplace(system.model.code[pc].position.file, system.model.code[pc].position.line);
        }
    }
    std::vector<Position> unreached;
    for (const ir::Instruction& instruction : system.model.code) {
        const bool is_glue = std::holds_alternative<ir::Jump>(instruction.action);
        const Position at = instruction.position;
        if (!is_glue && at.line > 0 && seen.emplace(at.file, at.line).second) unreached.push_back(at);
    }
    std::sort(unreached.begin(), unreached.end());
    return unreached;
}

class Portfolio {
  public:
    Portfolio(const Model& model, const ProveOptions& options, const Stop& stop, ProofResult& result)
        : model_(model), options_(options), stop_(stop), result_(result) {}

    void run() {
        if (!plan()) return;
        while (!stop_.raised() && spent_ < kMostEffort && (!recipes_.empty() || !attempts_.empty())) {
            Attempt& attempt = next();
            const std::int64_t before = attempt.effort();
            const Search::Status status = attempt.advance();
            spent_ += std::max<std::int64_t>(0, attempt.effort() - before);
            result_.fault = attempt.sampler().fault();
            if (result_.fault) {
                result_.reason = "a sampled run ends in a fault";
                return;
            }
            report_progress(attempt);
            if (status != Search::Status::Unfinished) conclude(attempt, status);
            if (result_.proved) return;
        }
        if (!attempts_.empty() && result_.open.empty()) take_stock(*attempts_.front());
        if (!stop_.raised() && !attempts_.empty()) result_.reason = "the search for an invariant reached its limit";
        if (result_.reason.empty()) result_.reason = "the search for an invariant had not finished";
    }

  private:
    bool plan() {
        System plain(model_, {}, stop_);
        const Vocabulary vocabulary = choose_vocabulary(plain, false);
        Sampler pilot(plain, vocabulary, {.addresses = addresses_needed(plain)}, options_.seed,
                      options_.step_around_faults);
        pilot.sample(kPilotRuns);
        result_.fault = pilot.fault();
        if (result_.fault) {
            result_.reason = "a sampled run ends in a fault";
            return false;
        }
        const std::vector<Recipe> recipes = choose_recipes(plain, pilot);
        recipes_.assign(recipes.begin(), recipes.end());
        return true;
    }

    /// The first attempt has a head start. After that two run at a time, so that one which wanders costs only half.
    Attempt& next() {
        const bool alone = attempts_.size() == 1 && attempts_.front()->effort() > kHeadStart;
        while ((attempts_.empty() || (alone && attempts_.size() == 1)) && !recipes_.empty()) {
            attempts_.push_back(std::make_unique<Attempt>(model_, recipes_.front(), options_, stop_));
            recipes_.pop_front();
            if (options_.log) options_.log(describe_recipe(*attempts_.back()));
        }
        if (attempts_.size() == 1) return *attempts_.front();
        return *attempts_[attempts_[0]->effort() - kHeadStart <= attempts_[1]->effort() ? 0 : 1];
    }

    static std::string describe_recipe(Attempt& attempt) {
        const Recipe& recipe = attempt.recipe();
        const auto label = [&](int site) { return attempt.system().signature.sites[site].label; };
        std::string text = fmt::format("trying the {} vocabulary{}", recipe.rich ? "rich" : "plain",
                                       recipe.plan.ancestry ? " with ancestry" : "");
        for (const ForestPlan& forest : recipe.plan.forests) {
            for (const RootPlan& root : forest) {
                text += "; root " + label(root.site);
                for (const int link : root.links) text += ", link " + label(link);
            }
        }
        for (const int link : recipe.plan.private_links) text += "; private link " + label(link);
        return text;
    }

    void report_progress(Attempt& attempt) const {
        if (!options_.progress) return;
        const std::optional<Search>& search = attempt.search();
        options_.progress(search ? fmt::format("proving: {} lemmas, {} given up, {} checks", search->lemmas(),
                                               attempt.given_up(), attempt.checks())
                                 : fmt::format("sampling: {} distinct states", attempt.sampler().row_count()));
    }

    void take_stock(Attempt& attempt) {
        result_.samples = attempt.sampler().row_count();
        result_.unreached = unreached_lines(attempt.system(), attempt.sampler());
        add_reached(result_.reached, sampled_instructions(attempt.system(), attempt.sampler()));
        result_.lemmas_given_up = attempt.given_up();
        result_.solver_checks = attempt.checks();
        result_.open = attempt.open_checks();
        if (!attempt.search()) return;
        result_.lemmas = attempt.search()->lemmas();
        result_.unproved_hints = attempt.search()->unproved_hints();
    }

    void conclude(Attempt& attempt, Search::Status status) {
        // The plainest attempt explains a failure best.
        if (status == Search::Status::Found || result_.open.empty()) take_stock(attempt);
        if (status == Search::Status::Found) {
            if (options_.progress) options_.progress("checking the invariant");
            judge(attempt.system(), attempt.search()->invariant(), options_.jobs, options_.certificate, stop_, result_);
        } else {
            result_.reason = "no invariant was found";
        }
        if (options_.log && !result_.proved) options_.log("this attempt failed: " + result_.reason);
        const bool has_fault = attempt.sampler().faulty_transition().has_value();
        std::erase_if(attempts_, [&](const auto& each) { return has_fault || each.get() == &attempt; });
        if (has_fault) recipes_.clear();
    }

    const Model& model_;
    const ProveOptions& options_;
    const Stop& stop_;
    ProofResult& result_;
    std::deque<Recipe> recipes_;
    std::vector<std::unique_ptr<Attempt>> attempts_;
    std::int64_t spent_ = 0;
};

}  // namespace
}  // namespace prover

ProofResult prove(const Model& model, const ProveOptions& options, const Stop& stop) {
    ProofResult result;
    try {
        prover::Portfolio(model, options, stop, result).run();
    } catch (const prover::Unsupported& error) {
        result.reason = error.what();
    }
    return result;
}

ProofResult recheck(const Model& model, const Source& invariant, int jobs, const Stop& stop) {
    ProofResult result;
    try {
        const prover::StoredProof proof = prover::read_certificate(model, invariant, stop);
        prover::judge(*proof.system, proof.invariant, jobs, false, stop, result);
    } catch (const prover::Unsupported& error) {
        result.reason = error.what();
    } catch (const std::logic_error& error) {
        result.reason = fmt::format("the certificate does not fit this program: {}", error.what());
    }
    return result;
}

}  // namespace smr
