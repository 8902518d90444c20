// A result put into words, once, for all output formats. Nothing here points into the model.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "report/story.h"
#include "verifier/result.h"
#include "verifier/task.h"

namespace smr::report {

struct Entry {
    std::string text;
    Position position;        ///< The line that it speaks of, which is shown with it; line 0 for none.
    std::optional<int> step;  ///< The step of the trace that it speaks of.
};

struct Section {
    std::string topic;  ///< A word for programs, such as "address".
    std::string title;
    std::vector<Entry> entries;
};

struct Fault {
    std::string kind;
    Position position;
    std::string message;
};

struct Report {
    std::string command;
    Task task;
    Result result;
    double seconds = 0;
    bool has_memory_orders = false;  ///< The source names an order weaker than sequential consistency.
    bool explain = false;            ///< Show the invariant.
    bool full_trace = false;         ///< Show every step of a run, and not only those that matter.

    std::vector<Source> sources;
    std::vector<std::string> headers;
    std::string headline;  ///< What follows the verdict's name.
    std::vector<ir::CallSite> call_sites;
    std::optional<Fault> fault;
    std::string cause;             ///< Of the fault, as a sentence without its full stop. May be empty.
    std::set<int> steps_at_stake;  ///< Those in which the faulty thread handles the faulty address.
    Story story;                   ///< Empty unless there is a fault.
    std::vector<Section> sections;
    std::vector<std::string> operations;  ///< With Proved and Bounded, those that threads call.
};

/// For a result that came before there was a model.
Report make_report(std::string command, Task task, Result result);

Report make_report(std::string command, Task task, Result result, const Model& model);

/// The path of a position's file.
const std::string& file_of(const Report& report, Position position);

/// The line at a position, without the blanks around it.
std::string code_at(const Report& report, Position position);

/// The reader and the memory model in words, and the statistics.
std::string footnote(const Report& report);

}  // namespace smr::report
