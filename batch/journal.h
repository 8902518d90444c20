// The results of jobs, and the files that keep them safe from a kill.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "batch/manifest.h"
#include "batch/runner.h"

namespace smr::batch {

struct Record {
    std::string id;
    std::string verdict;
    std::string fault;  ///< Its kind, for a violation.
    int line = 0;       ///< Of the fault.
    std::string message;
    double seconds = 0;
    double cpu_seconds = 0;
    double memory_mb = 0;
    std::vector<std::string> headers;  ///< Those that the job read.
    std::string headers_digest;
    bool from_compiler = false;  ///< It is an error of a job that was compiled, so a header may be to blame.
    std::string json;            ///< All of this, the job, and the job's own result, on one line.
};

/// Nothing if the job was interrupted: that is no result, and it must run again.
std::optional<Record> record_of(const Job& job, const Exit& exit, const std::string& manifest_folder);

/// The records of all shards in a folder, by their ids. A line that a kill has cut short is passed over, and so
/// is a record whose headers have changed since.
std::map<std::string, Record> read_journals(const std::string& folder, const std::string& manifest_folder);

/// The file to which one shard appends. Shards share no file, so they need no locks across machines.
class Journal {
  public:
    /// Makes the folder. Throws InputError, also if this shard is running already.
    Journal(const std::string& folder, int shard, int shards);
    Journal(const Journal&) = delete;
    Journal& operator=(const Journal&) = delete;
    ~Journal();

    /// The record is on the disk when this returns. Throws InputError.
    void append(const Record& record) const;

  private:
    void write_all(const std::string& text) const;

    std::string path_;
    int file_ = -1;
};

}  // namespace smr::batch
