// Runs the attempts side by side, and lets the checker judge the first invariant that one of them finds.
#include "verifier/prove/prove.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "verifier/prove/attempt.h"
#include "verifier/prove/certificate.h"
#include "verifier/prove/crew.h"
#include "verifier/prove/tunables.h"
#include "verifier/semantics/unroll.h"

namespace smr {
namespace prover {
namespace {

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
    result.open.clear();
    result.proved = true;
}

/// Of the model as it was linked.
Reached sampled_instructions(const Model& linked, const System& system, const Sampler& sampler) {
    const std::vector<Model::Origin>& origins = system.model.origins;
    Reached reached(linked.code.size());
    for (std::size_t index = 0; index < system.transitions.size(); ++index) {
        if (!sampler.taken()[index]) continue;
        for (const int pc : system.transitions[index].path) reached[origins.empty() ? pc : origins[pc].pc] = 1;
    }
    return reached;
}

std::vector<Position> unreached_lines(const Model& model, const Reached& reached) {
    std::set<std::pair<int, int>> seen;
    for (std::size_t pc = 0; pc < reached.size(); ++pc) {
        if (reached[pc] != 0) seen.emplace(model.code[pc].position.file, model.code[pc].position.line);
    }
    std::vector<Position> unreached;
    for (const ir::Instruction& instruction : model.code) {
        const bool is_glue = std::holds_alternative<ir::Jump>(instruction.action);
        const Position at = instruction.position;
        if (!is_glue && at.line > 0 && seen.emplace(at.file, at.line).second) unreached.push_back(at);
    }
    std::sort(unreached.begin(), unreached.end());
    return unreached;
}

class Portfolio {
  public:
    /// `model` is `linked`, or that unrolled.
    Portfolio(const Model& linked, const Model& model, const ProveOptions& options, const Stop& stop,
              ProofResult& result)
        : linked_(linked), model_(model), options_(options), stop_(stop), result_(result) {}

    void run() {
        if (!plan()) return;
        while (!stop_.raised() && spent_ < kMostEffort * components_ && (!recipes_.empty() || !attempts_.empty())) {
            admit();
            take_turns();
            for (const auto& attempt : attempts_) {
                if (!review(*attempt)) return;
            }
            std::erase_if(attempts_, [](const auto& each) { return each->status() != Search::Status::Unfinished; });
        }
        if (!attempts_.empty() && result_.open.empty()) take_stock(*attempts_.front());
        if (!stop_.raised() && !attempts_.empty()) result_.reason = "the search for an invariant reached its limit";
        if (result_.reason.empty()) result_.reason = "the search for an invariant had not finished";
    }

  private:
    bool plan() {
        System plain(model_, {}, stop_);
        const Vocabulary vocabulary = choose_vocabulary(plain, {});
        components_ = vocabulary.components;
        Sampler pilot(plain, vocabulary, {.addresses = addresses_needed(plain)}, options_.seed,
                      options_.step_around_faults);
        pilot.use_cores(options_.jobs);
        pilot.sample(kPilotRuns);
        result_.fault = pilot.fault();
        if (result_.fault) {
            result_.reason = "a sampled run ends in a fault";
            return false;
        }
        const std::vector<Recipe> recipes = choose_recipes(plain, pilot);
        recipes_.assign(recipes.begin(), recipes.end());
        earlier_ = read_earlier_proof(plain, options_.earlier_invariant);
        std::stable_partition(recipes_.begin(), recipes_.end(), [&](const Recipe& recipe) {
            return describe_recipe(plain.signature, recipe) == earlier_.attempt;
        });
        return true;
    }

    /// The next attempt starts when all that run are in doubt. Another forest goes first if the present ones do not
    /// fit.
    void admit() {
        const auto all = [&](const auto& test) { return std::all_of(attempts_.begin(), attempts_.end(), test); };
        for (const auto& attempt : attempts_)
            std::erase_if(recipes_, [&](const Recipe& recipe) { return attempt->covers(recipe); });
        const auto is_in_doubt = [&](const auto& attempt) {
            const bool is_under_way = attempt->effort() > kLeastHeadStart * components_;
            return (is_under_way && attempt->doubt() >= kDoubtsBeforeARival * components_) ||
                   attempt->effort() > kHeadStart * components_;
        };
        const auto is_promising = [&](const Recipe& recipe) {
            return all([&](const auto& attempt) { return attempt->is_misfit() && recipe.has_other_roots; });
        };
        auto next = attempts_.empty() ? recipes_.end() : std::find_if(recipes_.begin(), recipes_.end(), is_promising);
        if (next == recipes_.end() && std::ranges::any_of(attempts_, &Attempt::wants_ancestry) &&
            std::ranges::none_of(attempts_, &Attempt::has_ancestry))
            next = std::ranges::find_if(recipes_, [](const Recipe& recipe) { return recipe.plan.ancestry; });
        // The samples may rate two forests alike, as a doubly linked list's, so the first is no better a bet than the
        // next.
        if (next == recipes_.end() && all(is_in_doubt) && spent_ > 0)
            next = std::ranges::find_if(recipes_, &Recipe::has_other_roots);
        if (next == recipes_.end() && all(is_in_doubt)) next = recipes_.begin();
        if (next == recipes_.end()) return;
        if (attempts_.size() == kMostAttemptsAtOnce) {
            const auto worst = std::max_element(attempts_.begin(), attempts_.end(), [](const auto& a, const auto& b) {
                return a->given_up() < b->given_up();
            });
            if ((*worst)->given_up() < kMostGivenUp) return;
            if (result_.open.empty()) take_stock(**worst);
            attempts_.erase(worst);
        }
        attempts_.push_back(std::make_unique<Attempt>(model_, *next, options_, stop_, std::exchange(earlier_, {})));
        recipes_.erase(next);
        report_progress(*attempts_.back());
    }

    /// An attempt that is in more doubt than the others gets a shorter turn. Turns are measured in effort, so
    /// the outcome is the same whether they run side by side or one after another.
    void take_turns() {
        const auto doubt = [](const Attempt& attempt) { return kDoubtsBeforeARival + attempt.recent_doubt(); };
        int least = doubt(*attempts_.front());
        for (const auto& attempt : attempts_) {
            least = std::min(least, doubt(*attempt));
            spent_ -= attempt->effort();
        }
        const int cores_of_each = std::max(1, options_.jobs / static_cast<int>(attempts_.size()));
        crew_.run(options_.jobs, attempts_.size(), [&](std::size_t index) {
            Attempt& attempt = *attempts_[index];
            attempt.take_turn(kEffortOfATurn * least * least / (doubt(attempt) * doubt(attempt)) + 1, cores_of_each);
        });
        for (const auto& attempt : attempts_) spent_ += attempt->effort();
    }

    /// After a turn. False if there is nothing more to do.
    bool review(Attempt& attempt) {
        for (const std::string& line : attempt.take_log()) {
            const auto is_it = [&](const auto& each) { return each.get() == &attempt; };
            const auto place = std::find_if(attempts_.begin(), attempts_.end(), is_it) - attempts_.begin();
            options_.log(attempts_.size() == 1 ? line : fmt::format("{} [attempt {}]", line, place + 1));
        }
        result_.fault = attempt.sampler().fault();
        if (result_.fault) {
            result_.reason = "a sampled run ends in a fault";
            return false;
        }
        report_progress(attempt);
        if (attempt.status() == Search::Status::Unfinished) return true;
        conclude(attempt, attempt.status());
        return !result_.proved && !attempt.sampler().faulty_transition();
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
        const Reached reached = sampled_instructions(linked_, attempt.system(), attempt.sampler());
        result_.unreached = unreached_lines(linked_, reached);
        add_reached(result_.reached, reached);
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
            Invariant invariant = attempt.search()->invariant();
            invariant.attempt = attempt.name();
            judge(attempt.system(), invariant, options_.jobs, options_.certificate, stop_, result_);
        } else {
            result_.reason = "no invariant was found";
        }
        if (options_.log && !result_.proved) options_.log("this attempt failed: " + result_.reason);
    }

    const Model& linked_;
    const Model& model_;
    const ProveOptions& options_;
    const Stop& stop_;
    ProofResult& result_;
    EarlierProof earlier_;  ///< For the first attempt.
    std::deque<Recipe> recipes_;
    int components_ = 1;
    std::vector<std::unique_ptr<Attempt>> attempts_;
    std::int64_t spent_ = 0;
    Crew crew_;
};

ProofResult prove_as(const Model& linked, const Model& model, const ProveOptions& options, const Stop& stop) {
    ProofResult result;
    try {
        Portfolio(linked, model, options, stop, result).run();
    } catch (const Unsupported& error) {
        result.reason = error.what();
    }
    return result;
}

}  // namespace
}  // namespace prover

ProofResult prove(const Model& model, const ProveOptions& options, const Stop& stop) {
    const std::optional<Model> unrolled = model.subject == Subject::Structure ? unroll(model) : std::nullopt;
    if (!unrolled) return prover::prove_as(model, model, options, stop);
    const auto locations = [](const Model& each) { return std::ranges::count(each.yields, true); };
    const bool is_worth_it = unrolled->program.locals.size() > model.program.locals.size() ||
                             2 * locations(*unrolled) <= 3 * locations(model);
    const bool starts_unrolled = prover::is_proof_unrolled(options.earlier_invariant).value_or(is_worth_it);
    if (options.log && starts_unrolled) options.log("loops over short arrays are unrolled");
    ProofResult first = prover::prove_as(model, starts_unrolled ? *unrolled : model, options, stop);
    if (first.proved || first.fault || stop.raised()) return first;
    if (options.log)
        options.log(starts_unrolled ? "trying again with the loops as they are"
                                    : "trying again with loops over short arrays unrolled");
    ProofResult second = prover::prove_as(model, starts_unrolled ? model : *unrolled, options, stop);
    return second.proved || second.fault || first.open.empty() ? second : first;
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
