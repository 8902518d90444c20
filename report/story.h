// A run in words.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "report/names.h"

namespace smr::report {

/// What one step did on one line. A step that did nothing worth telling has none.
struct Beat {
    enum class Kind : std::uint8_t { Begin, Code, Return, End, Fault };

    Kind kind = Kind::Code;  ///< Return is the exit of a call to the scheme, and End that of an operation.
    Position position;
    std::vector<std::string> effects;
    bool quotes_line = true;  ///< False where the line only stands for the start or the end of an operation.
};

struct Slot {
    std::string name;
    std::string value;
    int target = 0;  ///< The address that it points to, or 0.
};

struct Cell {
    int address = 0;
    std::string name;
    std::string type;
    std::string status;  ///< "allocated", "retired" or "free".
    std::vector<Slot> fields;
};

struct ThreadView {
    std::string operation;
    Position next;
    std::vector<Slot> locals;
    std::vector<Slot> buffer;  ///< Under TSO, the stores that wait, oldest first.
};

struct StateView {
    std::vector<Slot> globals;
    std::vector<Cell> heap;
    std::vector<ThreadView> threads;
    std::vector<Slot>
        automata;  ///< The copies that bear on the fault, and all others that have left their first state.
};

struct StoryStep {
    int thread = 0;  ///< As in a Move.
    std::string actor;
    std::string operation;  ///< With its arguments; "" outside operations.
    Position position;      ///< For the scheme's free, that of the retire.
    std::vector<Beat> beats;
    std::vector<std::string> transitions;  ///< Of the copies of automata that bear on the fault.
    StateView after;
};

/// The execution graph of a run under C11, as far as it is worth drawing.
struct EventGraph {
    struct Node {
        int thread = 0;
        int step = 0;
        int line = 0;
        std::string text;
        bool at_fault = false;
    };
    struct Edge {
        int from = 0;
        int to = 0;
        std::string kind;  ///< "reads", "synchronises", "misses" or "unordered".
    };
    std::vector<Node> nodes;
    std::vector<Edge> edges;
};

struct Story {
    int threads = 0;
    std::vector<StoryStep> steps;  ///< One for each move of the schedule.
    std::optional<int> loop;
    EventGraph graph;
};

Story tell(const Model& model, const Trace& trace, const std::vector<trace::Copy>& watched);

/// A line of the table with a column for each thread.
struct Row {
    int first_step = 0;
    int last_step = 0;  ///< A call that returns at once takes one row for its two steps.
    int thread = 0;
    Beat beat;
    std::vector<std::string> transitions;
};

std::vector<Row> rows_of(const Story& story);

}  // namespace smr::report
