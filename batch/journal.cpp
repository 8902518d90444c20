// The results of jobs, and the files that keep them safe from a kill.
#include "batch/journal.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>

#include "frontend/source.h"

namespace smr::batch {
namespace {

using OrderedJson = nlohmann::ordered_json;

constexpr int kRecordFormat = 1;
constexpr const char* kJournalSuffix = ".journal";

double rounded(double value) { return std::round(value * 1000) / 1000; }

std::optional<Record> parse_record(const std::string& line) {
    try {
        const OrderedJson json = OrderedJson::parse(line);
        if (json.at("format") != kRecordFormat) return std::nullopt;
        const OrderedJson fault = json.at("result").value("fault", OrderedJson::object());
        return Record{.id = json.at("id"),
                      .verdict = json.at("verdict"),
                      .fault = fault.value("kind", ""),
                      .line = fault.value("line", 0),
                      .message = json.at("result").at("message"),
                      .seconds = json.at("seconds"),
                      .cpu_seconds = json.at("cpu_seconds"),
                      .memory_mb = json.at("memory_mb"),
                      .headers = json.at("result").value("headers", std::vector<std::string>()),
                      .headers_digest = json.value("headers_digest", ""),
                      .from_compiler = json.value("from_compiler", false),
                      .json = line};
    } catch (const OrderedJson::exception&) {
        return std::nullopt;
    }
}

bool may_read_headers(const Job& job, const std::string& manifest_folder) {
    if (std::ranges::count(job.options, "--") > 0) return true;
    std::ifstream program(std::filesystem::path(manifest_folder) / job.program);
    for (std::string line; std::getline(program, line);) {
        if (line.find('#') != std::string::npos && line.find("include") != std::string::npos) return true;
    }
    return false;
}

[[noreturn]] void refuse_journal(const std::string& path, const std::string& cause) {
    throw InputError(fmt::format("cannot write {}: {}", path, cause));
}

}  // namespace

std::optional<Record> record_of(const Job& job, const Exit& exit, const std::string& manifest_folder) {
    OrderedJson result = OrderedJson::parse(exit.output, nullptr, false);
    if (!exit.failure.empty() || !result.contains("verdict")) {
        const std::string reason = exit.failure.empty() ? "the job ended without a result" : exit.failure;
        result = {{"format", kRecordFormat}, {"verdict", "unknown"}, {"message", reason}, {"reason", reason}};
    }
    if (result.value("reason", "").starts_with("interrupted")) return std::nullopt;
    OrderedJson json = {{"format", kRecordFormat},
                        {"id", job.id},
                        {"command", job.command},
                        {"program", job.program},
                        {"spec", job.spec},
                        {"options", job.options},
                        {"verdict", result["verdict"]},
                        {"seconds", rounded(exit.seconds)},
                        {"cpu_seconds", rounded(exit.cpu_seconds)},
                        {"memory_mb", rounded(static_cast<double>(exit.peak_kilobytes) / 1024)},
                        {"result", result}};
    if (result.contains("headers")) json["headers_digest"] = digest(manifest_folder, result["headers"]);
    if (result["verdict"] == "error" && may_read_headers(job, manifest_folder)) json["from_compiler"] = true;
    return parse_record(json.dump(-1, ' ', false, OrderedJson::error_handler_t::replace));
}

std::map<std::string, Record> read_journals(const std::string& folder, const std::string& manifest_folder) {
    std::set<std::filesystem::path> journals;
    std::error_code ignored;
    for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
        if (entry.path().extension() == kJournalSuffix) journals.insert(entry.path());
    }
    std::map<std::vector<std::string>, std::string> digests;
    const auto is_current = [&](const Record& record) {
        if (record.headers.empty()) return true;
        std::string& now = digests[record.headers];
        if (now.empty()) now = digest(manifest_folder, record.headers);
        return now == record.headers_digest;
    };
    std::map<std::string, Record> records;
    for (const std::filesystem::path& path : journals) {
        std::ifstream file(path);
        for (std::string line; std::getline(file, line);) {
            const std::optional<Record> record = parse_record(line);
            if (record && is_current(*record)) records[record->id] = *record;
        }
    }
    return records;
}

Journal::Journal(const std::string& folder, int shard, int shards)
    : path_(fmt::format("{}/shard-{}-of-{}{}", folder, shard, shards, kJournalSuffix)) {
    std::error_code error;
    std::filesystem::create_directories(folder, error);
    if (error) refuse_journal(folder, error.message());
    file_ = open(path_.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0666);
    if (file_ < 0) refuse_journal(path_, std::strerror(errno));
    // Some network file systems have no locks. Then a second run only repeats work.
    if (flock(file_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        close(file_);
        refuse_journal(path_, "another run of this batch is writing to it");
    }
    char last = '\n';
    if (pread(file_, &last, 1, lseek(file_, 0, SEEK_END) - 1) == 1 && last != '\n') write_all("\n");
}

Journal::~Journal() { close(file_); }

void Journal::append(const Record& record) const { write_all(record.json + "\n"); }

void Journal::write_all(const std::string& text) const {
    for (std::size_t done = 0; done < text.size();) {
        const ssize_t written = write(file_, text.data() + done, text.size() - done);
        if (written < 0) refuse_journal(path_, std::strerror(errno));
        done += written;
    }
    if (fdatasync(file_) != 0) refuse_journal(path_, std::strerror(errno));
}

}  // namespace smr::batch
