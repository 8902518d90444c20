// `smrcheck batch`
#include <fmt/format.h>

#include <filesystem>
#include <map>
#include <nlohmann/json.hpp>

#include "batch/tables.h"
#include "cli/commands.h"
#include "cli/parse.h"
#include "report/escape.h"
#include "report/files.h"
#include "report/formats.h"

namespace smr::cli {
namespace {

/// A slip in the options is told at once, and not as a thousand failed jobs.
void check_job_options(const batch::Manifest& manifest, const std::string& path) {
    for (const batch::Job& job : manifest.jobs) {
        try {
            parse_arguments(batch::arguments_of(job));
        } catch (InputError& error) {
            error.file = path;
            throw;
        }
    }
}

/// Jobs are dealt out in turn, so that each shard gets its share of a run of hard ones.
std::vector<batch::Job> jobs_of_shard(const batch::Manifest& manifest, int shard, int shards) {
    std::vector<batch::Job> jobs;
    for (std::size_t index = shard - 1; index < manifest.jobs.size(); index += shards)
        jobs.push_back(manifest.jobs[index]);
    return jobs;
}

void run_missing_jobs(const batch::Manifest& manifest, std::vector<batch::Job> jobs, const std::string& out,
                      const Options& options) {
    const batch::Journal journal(out, options.shard, options.shards);
    const std::map<std::string, batch::Record> earlier = batch::read_journals(out, manifest.folder);
    const std::size_t total = jobs.size();
    std::size_t done = std::erase_if(
        jobs, [&](const batch::Job& job) { return earlier.contains(job.id) && !earlier.at(job.id).from_compiler; });
    if (done > 0 && !options.json) fmt::print("{} of {} jobs have a result from an earlier run.\n", done, total);
    batch::run_jobs(
        manifest.folder, jobs, options.jobs.value_or(1), [&](const batch::Job& job, const batch::Exit& exit) {
            const std::optional<batch::Record> record = batch::record_of(job, exit, manifest.folder);
            if (!record) return;
            journal.append(*record);
            if (options.json) return;
            const std::string what = fmt::format("{}, {}, {}", job.program, job.spec, batch::configuration_of(job));
            fmt::print("[{}/{}] {:9} {:7.2f} s  {}\n", ++done, total, record->verdict, record->seconds,
                       report::printable(what));
            std::fflush(stdout);
        });
}

std::vector<batch::Finished> finished_jobs(const batch::Manifest& manifest, const std::vector<batch::Job>& jobs,
                                           const std::string& out) {
    const std::map<std::string, batch::Record> records = batch::read_journals(out, manifest.folder);
    std::vector<batch::Finished> results;
    for (const batch::Job& job : jobs) {
        if (records.contains(job.id)) results.push_back({job, records.at(job.id)});
    }
    return results;
}

void write_tables(const std::vector<batch::Finished>& results, const std::string& out) {
    report::write_file(out + "/results.jsonl", batch::as_json_lines(results));
    report::write_file(out + "/results.csv", batch::as_csv(results));
    report::write_file(out + "/table.tex", batch::as_latex(results));
    report::write_file(out + "/cactus.svg", batch::as_cactus_plot(results));
}

void print_batch_summary(const std::vector<batch::Finished>& results, std::size_t jobs, const std::string& out,
                         bool json) {
    std::map<std::string, int> verdicts;
    for (const batch::Finished& result : results) ++verdicts[result.record.verdict];
    if (json) {
        const nlohmann::ordered_json summary = {
            {"format", report::kResultFormat}, {"command", "batch"},  {"out", out}, {"jobs", jobs},
            {"finished", results.size()},      {"verdicts", verdicts}};
        fmt::print("{}\n", summary.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace));
        return;
    }
    std::string counts;
    for (const auto& [verdict, count] : verdicts)
        counts += fmt::format("{} {} {}", counts.empty() ? ":" : ",", count, verdict);
    fmt::print("{} of {} jobs have a result in {}{}.\n", results.size(), jobs, report::printable(out), counts);
    if (results.size() < jobs) fmt::print("Run the batch, or its shards, again for the rest.\n");
}

}  // namespace

int run_batch(const Options& options) {
    const std::string& path = options.operands[0];
    if (options.merge && options.shards > 1) throw InputError("--merge joins all shards, so it takes no --shard");
    const batch::Manifest manifest = batch::read_manifest(path);
    check_job_options(manifest, path);
    const std::string out =
        options.out.empty() ? std::filesystem::path(path).stem().string() + "-results" : options.out;
    const std::vector<batch::Job> jobs = jobs_of_shard(manifest, options.shard, options.shards);
    if (!options.merge) run_missing_jobs(manifest, jobs, out, options);
    const std::vector<batch::Finished> results = finished_jobs(manifest, jobs, out);
    if (options.shards == 1 && !results.empty()) write_tables(results, out);
    print_batch_summary(results, jobs.size(), out, options.json);
    return results.size() == jobs.size() ? Success : Undecided;
}

}  // namespace smr::cli
