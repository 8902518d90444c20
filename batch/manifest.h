// A manifest: programs times specs times options.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace smr::batch {

/// Paths are relative to Manifest::folder.
struct Job {
    std::string command;
    std::string program;
    std::string spec;
    std::vector<std::string> options;
    double timeout = 0;  ///< In seconds.
    std::string memory;  ///< As for --memory.
    /// A digest of all the above and of the files that they name. A stored result counts for a job with its id alone.
    std::string id;
};

struct Manifest {
    std::string folder;
    std::vector<Job> jobs;
};

/// Throws InputError.
Manifest read_manifest(const std::string& path);

/// Of the words, and of the contents of each file that one names from this folder.
std::string digest(const std::string& folder, const std::vector<std::string>& words);

/// The job's command line, without the name of the program.
std::vector<std::string> arguments_of(const Job& job);

/// "verify --jobs 1": a column of the table, and a curve of the plot.
std::string configuration_of(const Job& job);

}  // namespace smr::batch
