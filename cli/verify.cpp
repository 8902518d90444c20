// `smrcheck verify`, and the proof that `conform` shares with it.
#include <filesystem>
#include <fstream>

#include "cli/check.h"
#include "cli/commands.h"
#include "report/files.h"
#include "report/reading.h"
#include "verifier/qualify.h"

namespace smr::cli {
namespace {

/// Both engines give up after a counted effort. This is for the rare input on which one step of that takes very long.
constexpr double kDefaultProofSeconds = 600;

/// What an earlier run left in the certificate's folder, if anything.
std::string earlier_invariant(const std::string& folder) {
    const std::string path = folder + "/" + kInvariantFile;
    std::error_code error;
    if (folder.empty() || !std::filesystem::is_regular_file(path, error)) return "";
    std::ifstream file(path);
    return {std::istreambuf_iterator<char>(file), {}};
}

void store_certificate(Result& result, const Task& task, const Model& model, const std::string& folder) {
    qualify(result, model, task.strict);
    if (result.verdict != Verdict::Proved) return;
    result.proof->certificate.push_back(report::reading_file(task, model));
    report::write_certificate(folder, result.proof->certificate);
    result.notes.push_back("The certificate is in " + folder + ".");
}

}  // namespace

int run_proof(const std::string& command, Options options, const Task& task) {
    if (task.memory_model == "tso") {
        throw InputError(
            "proofs assume sequential consistency; --model tso works with `explore`, and with `conform` when it has "
            "bounds");
    }
    if (!options.certificate.empty()) report::check_output_folder(options.certificate);
    options.timeout = options.timeout.value_or(kDefaultProofSeconds);
    return run_check(command, options, task, [&](const Model& model, Session& session) {
        VerifyOptions how = verify_options(options, session);
        how.earlier_invariant = earlier_invariant(options.certificate);
        how.interim = [&](Result interim) { session.set_interim(std::move(interim)); };
        Result result = verify(model, how, session.stop());
        if (options.certificate.empty()) return result;
        session.finish();
        store_certificate(result, task, model, options.certificate);
        return result;
    });
}

int run_verify(const Options& options) {
    return options.weakest ? run_weakest(options) : run_proof("verify", options, task_of(options));
}

}  // namespace smr::cli
