// A replayed run in full: what each step did and the state after it. Reports are written from these values and the
// Model, whose tables the indices here point into.
#pragma once

#include <cstdint>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "frontend/ir.h"
#include "verifier/explore/execution.h"
#include "verifier/semantics/schedule.h"

namespace smr {

namespace trace {

/// A number, a truth value, or a pointer as twice its address plus its mark. Address 0 is null.
struct Datum {
    ir::Kind kind = ir::Kind::Int;
    std::int64_t value = 0;

    [[nodiscard]] int address() const { return static_cast<int>(value >> 1); }
    [[nodiscard]] bool marked() const { return (value & 1) != 0; }
    bool operator==(const Datum&) const = default;
};

/// A global or a field.
struct Cell {
    ir::Storage storage = ir::Storage::Global;
    int variable = 0;  ///< An index into Program::globals or fields.
    int address = 0;   ///< For a field.
    int index = 0;     ///< For an array.
};

/// The copy of an automaton for one valuation of its variables. A thread that it lacks is -1, and an address 0.
struct Copy {
    int automaton = 0;
    int thread = -1;
    int second_thread = -1;
    int address = 0;
    bool operator==(const Copy&) const = default;
};

struct Read {
    Cell cell;
    Datum value;
    /// A thread that has a store to the cell in its buffer, or -1. If it is the reader, the value is from there.
    int buffered_by = -1;
    std::optional<Datum> newest;  ///< Under C11, the value of the newest write if it reads an older one.
};
/// Under C11, an Overtaken write goes before one that has been made already.
enum class Route : std::uint8_t { Direct, ToBuffer, FromBuffer, Overtaken };
struct Write {
    Cell cell;
    Datum value;
    Datum before;
    Route route = Route::Direct;
};
struct Allocate {
    int address = 0;
    int structure = 0;
    bool reused = false;  ///< The address was in use earlier in this run.
};
/// By the program or, in a step of Move::kScheme, by the scheme.
struct Release {
    int address = 0;
};
/// Half of a call to the scheme. The enter of automata::kRetire retires its argument.
struct Call {
    int call = 0;  ///< An index into Spec::calls.
    ir::Phase phase = ir::Phase::Enter;
    std::vector<int> arguments;  ///< Addresses.
};
/// An operation starts. Its arguments are in Step::invocation.
struct Begin {};
/// An operation returns. Its result is in Step::invocation.
struct End {};
/// A weak CAS fails although it has found what it expected.
struct Spurious {};

struct Effect {
    std::variant<Read, Write, Allocate, Release, Call, Begin, End, Spurious> what;
    Position position;  ///< Line 0 for the scheme's free.
};

/// One call of an operation.
struct Invocation {
    int thread = 0;
    int operation = 0;  ///< An index into Program::operations.
    std::vector<Datum> arguments;
    std::optional<Datum> result;
    int first_step = 0;
    std::optional<int> last_step;  ///< Nothing if the run ends before it returns.
};

/// A scalar has one element, an array has its length, and a `List` has its members as pointers.
struct Binding {
    int variable = 0;  ///< An index into Program::globals, fields or locals.
    std::vector<Datum> elements;
};

enum class Status : std::uint8_t { Free, Allocated, Retired };

struct Object {
    int address = 0;
    Status status = Status::Free;
    int structure = -1;           ///< What it was last allocated as; -1 if it never was.
    bool reachable = false;       ///< From the globals.
    std::vector<Binding> fields;  ///< Empty while it is free.
};

struct Thread {
    Position position;            ///< What it will run next; line 0 between operations.
    int invocation = -1;          ///< An index into Trace::invocations; -1 between operations.
    std::vector<Binding> locals;  ///< The live ones, temporaries among them.
    std::vector<Write> buffer;    ///< Under TSO, the stores that wait, oldest first.
};

struct CopyState {
    Copy copy;
    int state = 0;  ///< An index into Automaton::states.
};

struct Snapshot {
    std::vector<Binding> globals;
    std::vector<Object> heap;  ///< Every address met so far, in ascending order.
    std::vector<Thread> threads;
    std::vector<CopyState> automata;  ///< Every copy for the threads and addresses above.
};

struct Step {
    int thread = 0;       ///< Or Move::kInit, or Move::kScheme.
    int invocation = -1;  ///< An index into Trace::invocations; -1 in `init`, `init_thread` and the scheme.
    Position position;    ///< Of the fault, else of its first effect, else of its first line. May be line 0.
    std::vector<Position> positions;  ///< One for each line that it ran, in order.
    std::vector<Effect> effects;
    Snapshot after;  ///< In a step that faults, the state at the fault.
};

/// A place in a trace.
struct Moment {
    int step = 0;
    int effect = 0;  ///< An index into that step's effects.
};

/// Where one copy of an automaton stood when an event was judged.
struct Standing {
    Copy copy;
    int state = 0;
    bool forbids = false;         ///< The event would have taken it to the final state.
    std::optional<Moment> since;  ///< The event that put it into this state; nothing if it never moved.
    int previous_state = 0;       ///< Its state before that event.
};

/// The latest life of an address. Each member is missing if that has not happened since its last allocation.
struct Biography {
    std::optional<Moment> allocated;
    std::optional<Moment> unlinked;  ///< The write after which the globals last ceased to reach it.
    std::optional<Moment> retired;
    std::optional<Moment> freed;
    std::vector<Standing> at_free;  ///< Each copy that bears on this address, just before that free.
};

}  // namespace trace

/// `steps[i]` tells of `schedule.moves[i]`, so the first step is that of `init`.
struct Trace {
    Schedule schedule;
    std::vector<trace::Step> steps;
    std::vector<trace::Invocation> invocations;
    c11::Execution execution;  ///< Under C11. It has been held against the axioms.
};

/// A run whose last step faults.
struct Violation {
    ir::Fault fault = ir::Fault::Assertion;
    Position position;
    int pc = 0;  ///< The faulty instruction, an index into Model::code.
    int thread = 0;
    int address = 0;                    ///< The address at fault; 0 for null and where there is none.
    std::optional<std::int64_t> index;  ///< For out-of-bounds.
    trace::Biography biography;         ///< Of `address`.
    /// For a protocol fault, a forbidden free and an early return: the copies that forbid the event, which is the last
    /// step's last effect. Empty for a nested section that is closed at depth 0.
    std::vector<trace::Standing> objections;
    /// Under C11, two events of the execution that happens-before had to order. The second is in the last step.
    std::optional<std::pair<int, int>> unordered;
    Trace trace;
};

}  // namespace smr
