// The public interface of libsmrcheck. Link with the CMake target smrcheck::smrcheck.
//
// The functions report bad input in their Answer, print nothing, and may be called from several threads at once.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#define SMRCHECK_API __attribute__((visibility("default")))

namespace smrcheck {

enum class Verdict { Proved, Bounded, Violation, Error, Unknown };

struct Request {
    std::string program;  ///< The path of a data structure, or for `conform` of an SMR implementation.
    std::string spec;     ///< The name of a built-in spec, or the path of a .smr file.
    double timeout_seconds = 600;
    int jobs = 1;
    std::uint64_t seed = 1;
};

/// How a program is read, and what a result may lean on: `--reader`, the flags after `--`, `--bind` and `--strict`.
struct Reading {
    std::string reader;  ///< "pseudo-c", "clang", or empty to let the file decide.
    std::vector<std::string> compiler_flags;
    std::map<std::string, std::string> bindings;
    bool strict = false;
};

struct Bounds {
    std::vector<int> operations = {2, 2};  ///< For each thread, the most operations that it calls.
    int keys = 2;                          ///< The number of distinct values of a `data_t` argument.
};

struct Answer {
    Verdict verdict = Verdict::Unknown;
    std::string message;  ///< One line: the claim, the fault, the error, or why the verdict is unknown.
    std::string fault;    ///< For a violation, its kind, such as "use-after-free".
    std::string file;     ///< Of the fault or the error.
    int line = 0;         ///< Of the fault or the error; 0 if there is none.
    std::string text;     ///< The whole result, as the program `smrcheck` prints it.
    std::string json;     ///< The same, as it prints it with --json.
};

/// Proves memory safety for any number of threads, or finds a violation.
SMRCHECK_API Answer verify(const Request& request);
SMRCHECK_API Answer verify(const Request& request, const Reading& reading);

/// Proves that an SMR implementation meets the spec, or finds a violation.
SMRCHECK_API Answer conform(const Request& request);
SMRCHECK_API Answer conform(const Request& request, const Reading& reading);

/// Searches every run of a data structure within the bounds.
SMRCHECK_API Answer explore(const Request& request, const Bounds& bounds);
SMRCHECK_API Answer explore(const Request& request, const Bounds& bounds, const Reading& reading);

SMRCHECK_API const char* version();

}  // namespace smrcheck
