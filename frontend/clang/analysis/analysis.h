// Finds what each register and cell may hold, by abstract interpretation (Cousot and Cousot, 1977). Every call gets a
// frame of its own, as if it were inlined. A thread's own memory is followed along the paths, so that `this`, a memory
// order or a guard's slot is a constant where it is used. Shared memory holds whatever any thread ever stores there.
//
// The analysis never refuses a program. It stops at what it cannot follow, and lowering says why.
#pragma once

#include <map>
#include <memory>
#include <optional>
#include <set>
#include <vector>

#include "frontend/clang/analysis/state.h"
#include "frontend/clang/analysis/values.h"
#include "frontend/clang/entries.h"

namespace smr::compiled {

/// A function may be this many times in a chain of calls.
constexpr int kRecursionDepth = 3;

constexpr std::int64_t bytes_in(int bits) { return (bits + kWordBytes - 1) / kWordBytes; }

struct Frame {
    const Function* function = nullptr;
    Frame* caller = nullptr;
    const Instruction* call = nullptr;
    std::map<std::pair<const Instruction*, int>, std::unique_ptr<Frame>> callees;
    std::map<const Instruction*, int> objects;  ///< Of its variables and allocations.

    /// What is found anew each time that the analysis starts.
    struct Facts {
        std::vector<ValueId> registers;
        std::vector<std::optional<State>> entries;  ///< For each block; nothing if it is not reached.
        std::vector<std::size_t> passed;            ///< How many of a block's instructions can be got past.
        std::set<std::pair<int, int>> edges;
        std::map<const Instruction*, ValueId> read;       ///< What a Move, CompareSwap or Update finds.
        std::map<int, std::pair<int, ValueId>> narrowed;  ///< For a block, a register that the way into it tested.
        ValueId result = 0;
        std::optional<State> returned;
        std::optional<State> thrown;
        int start = -1;
        int sweep = -1;
    } facts;
};

/// What an access finds at a target.
enum class Reach : std::uint8_t {
    Inside,
    Tagged,
    Outside,
    /// It takes a pointer for small numbers, or the reverse, as if a tree's leaf were an inner node. The analysis
    /// cannot tell that a test rules that out. So it is beyond the model, and does not cut the cells.
    Mistyped,
};

struct CellFacts {
    ValueId all = 0;    ///< All that it ever holds, where that matters.
    ValueId later = 0;  ///< What a global holds once `init` is done.
    bool written_later = false;
    bool is_met = false;      ///< Some access to it may also go to another object, or to none.
    bool is_garbage = false;  ///< A singleton's cell that may be read before it is set.
};

class Analysis {
  public:
    Analysis(Module& code, const Entries& roots, const Request& asked);
    /// Throws InputError if the program is too large.
    void run();

    /// False for a frame that was only reached before the analysis last started.
    [[nodiscard]] bool is_current(const Frame& frame) const { return frame.facts.start == start_; }
    ValueId value_of(const Frame& frame, const Operand& operand);
    ValueId constant(const Operand& operand);
    /// The part of a global's initialiser.
    ValueId initial(int object, std::int64_t offset, std::int64_t size);
    [[nodiscard]] Reach reach(const Target& target, std::int64_t size, std::int64_t alignment) const;
    /// The cells that these bytes are in all targets, without values. With `whole`, all the bytes are in some cell.
    std::vector<Part> pieces(ValueId address, std::int64_t size, std::int64_t alignment, bool whole);
    /// The text of a string literal; empty for anything else.
    std::string text_of(ValueId address);
    /// The model that stands for a Fill or Move whose length is not constant, or -1.
    int loop_for(const Frame& frame, const Instruction& instruction);
    /// The spec's calls that this may be: one for each slot.
    std::vector<std::string> call_names(const Frame& frame, const Instruction& call, const Meaning& meaning);
    [[nodiscard]] std::vector<Parameter> call_parameters(const std::string& name, std::size_t given) const;
    static std::size_t first_argument(Builtin builtin);

    Module& module;
    const Entries& entries;
    const Request& request;
    Memory memory;
    Values values;
    std::vector<CellFacts> cells;
    std::map<int, Frame> roots;      ///< By the entry's function.
    std::map<int, Frame> callbacks;  ///< By the object of the function that a retire was given.
    std::vector<int> global_objects;
    /// Each address and size of an access to several objects, and each pair of pointers that is compared.
    std::set<std::pair<ValueId, std::int64_t>> accesses;
    std::set<std::pair<ValueId, ValueId>> comparisons;
    std::map<int, std::set<std::int64_t>> retired_at;  ///< The offsets by which an object is retired.
    std::set<int> sources;  ///< The globals that stand for the places that an implementation is handed.
    int client = -1;

  private:
    /// An instruction that is being run.
    struct Step {
        Frame& frame;
        int block;
        std::size_t index;
        const Instruction& instruction;
        State& state;
    };
    /// An allocation, and what is known of its type.
    struct Site {
        int type = -1;
        std::int64_t header = 0;
        std::int64_t size = -1;
        bool varies = false;
        int singleton = -1;  ///< The global that stands for its one object.
    };
    struct Allocation {
        const Frame* frame;
        const Instruction* call;
        bool in_init;
        auto operator<=>(const Allocation&) const = default;
    };

    // analysis.cpp
    void sweep();
    void run_entry(const Entry& entry, const State& state, std::optional<State>& after);
    void enter(Frame& frame, const std::vector<ValueId>& arguments, const State& state);
    bool run_block(Frame& frame, int block);
    bool execute(const Step& step);
    bool follow(const Step& step, int to, const State& state);
    bool branch(const Step& step);
    void leave(const Frame& frame, State state, std::optional<State>& exit);
    bool merge(std::optional<State>& into, const State& state);
    bool define(const Step& step, ValueId value);
    ValueId operand(const Step& step, std::size_t index) {
        return value_of(step.frame, step.instruction.operands[index]);
    }
    ValueId number_operand(const Step& step, std::size_t index);
    ValueId calculate(const Step& step);
    ValueId parameter(const Entry::Parameter& parameter, int bits);

    // accesses.cpp
    [[nodiscard]] bool is_followed(int object_index) const;
    void find_mistyped(const std::vector<Target>& targets);
    void note_garbage(int cell, ValueId value);
    ValueId first_value(int cell_index);
    CellFacts& facts_of(int cell_index);
    void grow(ValueId& known, ValueId value);
    std::vector<int> cells_at(const Step& step, ValueId address, const Part& piece, std::int64_t size,
                              std::int64_t alignment);
    ValueId read_cell(const State& state, int cell);
    void write_cell(State& state, int cell, ValueId value, bool replaces);
    ValueId read(const Step& step, ValueId address, std::int64_t size, std::int64_t alignment, bool whole = true);
    bool write(const Step& step, ValueId address, std::int64_t size, std::int64_t alignment, ValueId value,
               bool surely = true);
    bool access(const Step& step);
    bool transfer(const Step& step);
    void set_lifetime(State& state, int object, bool alive);

    // narrowing.cpp
    void learn(const Step& step, const Operand& condition, bool holds, int to, State& state);
    void narrow(const Step& step, const Operand& operand, ValueId value, State& state);
    void learn_from_access(const Step& step);

    // calls.cpp
    bool call(const Step& step);
    bool call_defined(const Step& step, int function, std::size_t first, std::optional<State>& after);
    bool call_builtin(const Step& step, const Meaning& meaning);
    bool call_spec(const Step& step, const Meaning& meaning);
    bool call_on_set(const Step& step, Builtin builtin);
    void find_sentinels(const std::vector<Target>& targets);
    bool retire(ValueId key, ValueId reclaim, ValueId argument);
    void unwind(const Step& step, const State& state);

    // allocation.cpp
    ValueId allocate(const Step& step);
    int typed_object(const Site& site);
    void learn_type(int cell_index, ValueId value);
    [[nodiscard]] bool fits(const Site& site, int type) const;
    void find_client();

    // singletons.cpp
    void note_free(ValueId pointer);
    void find_singletons();

    std::vector<int> function_objects_;
    std::map<int, Site> sites_;  ///< By the object that stands for it while its type is unknown.
    std::map<std::tuple<int, bool, std::int64_t>, int> typed_objects_;
    std::map<int, ValueId> contents_;                                         ///< What an allocated object starts with.
    std::map<int, ValueId> reclaimed_;                                        ///< What each callback is given.
    std::set<std::pair<const Frame*, const Instruction*>> shared_questions_;  ///< Where __smr_is_private says no.
    std::set<std::pair<int, std::int64_t>> mistyped_;  ///< Objects and offsets at which a word is Reach::Mistyped.
    std::map<int, std::set<Allocation>> allocations_;  ///< Of each object.
    std::set<int> freed_;                              ///< The objects whose start may be freed before the teardown.
    std::optional<State> idle_;
    bool in_init_ = false;
    bool in_teardown_ = false;
    bool changed_ = false;
    bool again_ = false;  ///< A loop of the frame that is being run must be gone through again.
    int start_ = 0;
    int sweep_ = 0;
    std::size_t instructions_ = 0;
    std::size_t work_ = 0;
};

}  // namespace smr::compiled
