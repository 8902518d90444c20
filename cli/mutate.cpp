// `smrcheck mutate`
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <iterator>

#include "cli/check.h"
#include "cli/commands.h"
#include "frontend/frontend.h"
#include "report/files.h"
#include "report/mutation.h"
#include "spec/spec.h"
#include "verifier/weak_search.h"

namespace smr::cli {
namespace {

constexpr double kDefaultMutantSeconds = 60;

void write_mutants(report::MutationStudy& study, const std::string& folder) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) throw InputError(fmt::format("cannot create the folder '{}': {}", folder, error.message()));
    const std::filesystem::path program = study.task.program;
    int number = 0;
    for (report::Trial& trial : study.trials) {
        const std::string name =
            fmt::format("{}-{:03}{}", program.stem().string(), ++number, program.extension().string());
        trial.file = (std::filesystem::path(folder) / name).string();
        report::write_file(trial.file, trial.mutant.source.text);
    }
}

std::vector<Mutant> mutants_of(const Source& source, const Options& options, const Task& task) {
    if (options.random) return random_mutants(source, options.seed, *options.random);
    const auto compiled = [&](const Source& text) { return compile_structure(text, task); };
    const ir::Program program = compiled(source);
    const bool weakens = options.memory_model ? options.memory_model == "c11" : names_c11_orders(program);
    std::vector<Mutant> orders = weakens ? order_mutants(source, compiled) : std::vector<Mutant>();
    std::vector<Mutant> mutants;
    try {
        mutants = smr_mutants(source);
    } catch (const InputError&) {
        // These changes need the syntax of pseudo-C.
        if (orders.empty() && program.reader == "clang")
            throw InputError(fmt::format(
                "{} is not pseudo-C, so only its memory orders can be changed; pass --model c11", source.path));
        if (orders.empty()) throw;
    }
    std::move(orders.begin(), orders.end(), std::back_inserter(mutants));
    return mutants;
}

int print_study(const report::MutationStudy& study, bool json) {
    fmt::print("{}", json ? report::as_json(study) : report::as_text(study));
    if (!study.original) return Success;
    const auto is_open = [](const report::Trial& trial) { return trial.outcome->verdict == Verdict::Unknown; };
    const bool settled =
        study.original->verdict == Verdict::Proved && std::none_of(study.trials.begin(), study.trials.end(), is_open);
    return settled ? Success : Undecided;
}

/// Verifies the program and its mutants one after the other, each within the limits.
class MutantVerifier {
  public:
    MutantVerifier(Options options, report::MutationStudy& study) : options_(std::move(options)), study_(study) {
        options_.timeout = options_.timeout.value_or(kDefaultMutantSeconds);
        study_.original = report::Outcome{.reason = "not tried"};
        for (report::Trial& trial : study_.trials) trial.outcome = study_.original;
    }

    [[nodiscard]] bool interrupted() const { return interrupted_; }

    report::Report check(const Source& source, bool only_orders, const std::string& label, report::Outcome& outcome) {
        Session session(options_, [&](const Session& stuck) {
            outcome.reason = stuck.stop_reason();
            return print_study(study_, options_.json);
        });
        session.progress("mutate")(label);
        report::Report report = verified(source, only_orders, session);
        session.finish();
        if (report.result.verdict == Verdict::Unknown && session.stop().raised())
            report.result.reason = session.stop_reason();
        interrupted_ = session.stop_reason().starts_with("interrupted");
        report.seconds = session.seconds();
        outcome = report::outcome_of(report);
        return report;
    }

  private:
    /// A weaker order changes nothing under sequential consistency, so the program's proof holds for it too.
    report::Report verified(const Source& source, bool only_orders, Session& session) const {
        try {
            const Model model = link_structure(compile_structure(source, study_.task), options_.spec);
            Result result = only_orders ? check_under_c11(model, {.seed = options_.seed}, session.stop())
                                        : verify(model, verify_options(options_, session), session.stop());
            return report::make_report("mutate", study_.task, std::move(result), model);
        } catch (...) {
            return report::make_report("mutate", study_.task, result_of_exception());
        }
    }

    Options options_;
    report::MutationStudy& study_;
    bool interrupted_ = false;
};

}  // namespace

int run_mutate(const Options& options) {
    report::MutationStudy study{task_of(options)};
    if (options.spec.empty() && options.out.empty())
        throw InputError("give --spec to verify the mutants, or --out to write them");
    if (study.task.memory_model == "tso")
        throw InputError("proofs assume sequential consistency, so `mutate` has no --model tso");
    const Source source = read_source(study.task.program);
    for (Mutant& mutant : mutants_of(source, options, study.task)) {
        study.trials.push_back({std::move(mutant)});
    }
    if (!options.out.empty()) write_mutants(study, options.out);
    if (options.spec.empty()) return print_study(study, options.json);

    MutantVerifier verifier(options, study);
    const report::Report original = verifier.check(source, false, "the program", *study.original);
    if (original.fault || original.result.error) return print_report(original, options.json);
    for (std::size_t i = 0; i < study.trials.size() && !verifier.interrupted(); ++i) {
        report::Trial& trial = study.trials[i];
        verifier.check(trial.mutant.source, trial.mutant.subject == Mutant::Subject::Order,
                       fmt::format("{} of {}", i + 1, study.trials.size()), *trial.outcome);
    }
    return print_study(study, options.json);
}

}  // namespace smr::cli
