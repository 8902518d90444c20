// The concrete Domain of `Stepper`: a state, and the thread that moves in it.
//
// To watch or change what steps do, derive from Machine, hide its members, and pass the derived class to `take_step`.
// A weak memory model is a Memory that the machine hands its accesses to.
// To get every successor, run a step from the same state until `chooser.advance()` is false.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "verifier/explore/bounds.h"
#include "verifier/explore/execution.h"
#include "verifier/explore/machine/chooser.h"
#include "verifier/explore/machine/memory.h"
#include "verifier/semantics/schedule.h"
#include "verifier/semantics/step.h"

namespace smr::concrete {

/// Unless a step is Done, the state is left in the middle of it.
enum class Outcome : std::uint8_t {
    Done,
    Waits,     ///< At a lock, or at an event that the automata do not allow yet.
    Refused,   ///< By an `assume` or by the memory model, or because the thread has no operations left.
    Fault,     ///< Machine::fault tells which.
    Overflow,  ///< A number left the range of a Word.
    Diverged,  ///< A loop in `init` or in an atomic block did not end in time.
    Crowded,   ///< The memory model has more to remember than it has room for.
};

struct FaultSite {
    ir::Fault kind = ir::Fault::Assertion;
    int pc = 0;
    Word culprit = 0;
};

class Machine : public World {
  public:
    using Value = Word;

    /// The layout must outlive the machine.
    Machine(const Layout& layout, InputValues values, Setting setting = {}, int capacity = kEndless);
    Machine(const Machine&) = default;
    Machine& operator=(const Machine&) = delete;
    virtual ~Machine() = default;

    const Layout& layout;
    const Model& model;
    const Setting setting;
    const std::shared_ptr<Memory> memory;  ///< Null under sequential consistency.
    InputValues values;
    /// Choose garbage only when it is read, which most garbage never is. ScheduleBuilder puts it back in its place.
    bool defers_garbage = false;
    /// Whether a pointer input may be an allocated address. Only a search that is not exhaustive may say no.
    bool passes_own_objects = true;

    Chooser chooser;
    Log log;  ///< It only grows; its owner clears it.
    FaultSite fault;
    std::optional<int> beyond_limit;      ///< An instruction at which a run has been left out for Fault::BeyondLimit.
    std::vector<std::uint8_t> reached;    ///< For each instruction, whether it has ever run.
    std::int64_t work = 0;                ///< The number of instructions run; its owner may add its own work.
    bool observed = false;                ///< The latest step had an event.
    bool stored = false;                  ///< Under C11, the latest step had an atomic write,
    bool changed = false;                 ///< and one that did more than to write back what it had read.
    std::optional<Word> returned;         ///< The result of a procedure that has ended; its owner clears it.
    c11::Execution* execution = nullptr;  ///< If set, it gets each event under C11.

    /// The state before `init`, with this many operations for each thread.
    [[nodiscard]] World blank(const std::vector<int>& operations) const;
    void enter(const World& world) {
        if (memory) {
            static_cast<World&>(*this) = world;
        } else {
            state = world.state;
        }
    }

    /// Makes a thread the moving one: one from 0 on, Move::kInit, or -1 where the scheme frees on its own.
    void act_as(int thread) {
        thread_ = thread;
        frame_ = layout.thread(std::max(thread, 0));
    }
    [[nodiscard]] int thread() const { return thread_; }
    [[nodiscard]] bool is_scheme() const { return is_scheme_; }
    [[nodiscard]] int pc() const { return pc_; }
    [[nodiscard]] int rows() const { return layout.rows(state); }
    [[nodiscard]] Word status(Word address) const { return state[layout.row(static_cast<int>(address))]; }
    /// The index of a cell in the state.
    [[nodiscard]] int index_of(const Cell<Word>& cell) const {
        const int index = static_cast<int>(cell.index);
        if (cell.storage == ir::Storage::Global) return layout.globals[cell.variable] + index;
        if (cell.storage == ir::Storage::Local) return frame_ + layout.locals[cell.variable] + index;
        return layout.row(address_of(cell.address)) + layout.fields[cell.variable] + index;
    }

    /// The two ends of `take_step`. The first gives the instruction to start from, if the thread can move at all.
    std::optional<int> open_step(int thread);
    Outcome close_step(int next);
    /// Those of `take_free`.
    void open_free(int address, int freer);
    Outcome close_free();
    /// Whether the thread's next step must wait for a flush.
    bool is_held_up(int thread) { return memory && memory->holds_up(*this, thread); }
    /// Moves the thread's oldest buffered store to memory.
    Outcome flush(int thread);

    // For the memory model.

    /// The value that memory has.
    Word read(const Cell<Word>& cell) {
        const Word value = state[index_of(cell)];
        return value != kUnread ? value : settle(cell);
    }
    void write(const Cell<Word>& cell, Word value) {
        if (value == kUnread) note_cell(Decision::Kind::Deferred, cell);
        state[index_of(cell)] = value;
    }
    /// One of the ages whose bits are set.
    virtual int pick_age(std::uint64_t ages);
    /// The step runs on to its end, and then has this fault.
    void trip(ir::Fault kind, Word culprit);
    [[nodiscard]] bool has_tripped() const { return verdict_ == Outcome::Fault; }
    /// The step runs on to its end, and then has this outcome, whatever else it meets.
    void refuse(Outcome outcome = Outcome::Refused) { verdict_ = outcome; }

    /// Whether the automata let the moving thread have this event.
    [[nodiscard]] bool allows(int event, const std::vector<Word>& arguments) const;
    /// The state that an event of the moving thread takes one copy to.
    [[nodiscard]] int next_state(int event, const std::vector<Word>& arguments, int address, int watcher) const;

    // The Domain. Each address that Stepper passes or expects is a pointer without a mark.

    void visit(int pc) {
        pc_ = pc;
        reached[pc] = 1;
        ++work;
    }
    static Word constant(ir::Type /*type*/, std::int64_t value) { return value; }
    static Word apply(ir::Op op, Word a) {
        if (op == ir::Op::Not) return a == 0 ? 1 : 0;
        if (op == ir::Op::Mark) return a | 1;
        return op == ir::Op::Unmark ? a & ~Word{1} : a & 1;
    }
    Word apply(ir::Op op, Word a, Word b) {
        switch (op) {
            case ir::Op::Equal: return a == b ? 1 : 0;
            case ir::Op::Less: return a < b ? 1 : 0;
            case ir::Op::And: return a != 0 && b != 0 ? 1 : 0;
            case ir::Op::Or: return a != 0 || b != 0 ? 1 : 0;
            default: return calculate(op, a, b);
        }
    }
    static Word select(Word condition, Word a, Word b) { return condition != 0 ? a : b; }
    [[nodiscard]] Word local(int variable) const { return state[frame_ + layout.locals[variable]]; }
    void assign(int variable, Word value) { state[frame_ + layout.locals[variable]] = value; }
    Word load(const Cell<Word>& cell, ir::Order /*order*/) {
        return is_weak(cell) ? policy_->load(*this, cell) : read(cell);
    }
    void store(const Cell<Word>& cell, Word value, ir::Order /*order*/) {
        if (is_weak(cell)) return policy_->store(*this, cell, value);
        write(cell, value);
    }
    void fence(ir::Order order) {
        if (policy_ != nullptr) policy_->fence(*this, order);
    }
    static bool decide(Word condition) { return condition != 0; }
    bool assume(Word condition, bool waits) {
        if (condition == 0) refusal_ = waits ? Outcome::Waits : Outcome::Refused;
        return condition != 0;
    }
    bool require(Word condition, ir::Fault kind, Word culprit) {
        if (condition == 0 && kind == ir::Fault::BeyondLimit) {
            refusal_ = Outcome::Refused;
            beyond_limit = pc_;
        } else if (condition == 0) {
            trip(kind, culprit);
        }
        return condition != 0;
    }
    int choose(int arms) {
        return static_cast<int>(
            decided(Decision::Kind::Number, pc_ == model.idle ? pick_operation() : chooser.pick(arms)));
    }
    Word input(ir::Type type);
    Word garbage(int field);
    Word allocate(int structure);
    [[nodiscard]] Word is_free(Word pointer) const { return status(address_of(pointer)) <= Free ? 1 : 0; }
    [[nodiscard]] Word is_retired(Word pointer) const { return status(address_of(pointer)) == Retired ? 1 : 0; }
    void retire(Word pointer) { state[layout.row(address_of(pointer))] = Retired; }
    void revive(Word pointer) { state[layout.row(address_of(pointer))] = Allocated; }
    void release(Word pointer);
    bool assume_allowed(const Signal<Word>& signal);
    bool require_allowed(const Signal<Word>& signal, ir::Fault kind);
    void observe(const Signal<Word>& signal);
    void set_put(int set, Word pointer, bool member) { state[member_index(set, address_of(pointer))] = member ? 1 : 0; }
    void set_clear(int set);
    void set_copy(int to, int from);
    [[nodiscard]] Word set_contains(int set, Word pointer) const {
        return state[member_index(set, address_of(pointer))];
    }
    std::optional<Word> set_pick(int set);
    std::optional<Word> pick_retired();
    void finish(std::optional<Word> result) {
        returned = result.value_or(0);
        if (policy_ != nullptr) policy_->finish(*this);
    }

  protected:
    Word decided(Decision::Kind kind, Word value) {
        log.push_back({kind, value, pc_});
        return value;
    }
    /// Allocates a free address.
    Word occupy(int address);

  private:
    /// The copies that an event can move or be forbidden by.
    struct Audience {
        std::vector<int> moved;
        std::vector<int> judges;
    };

    [[nodiscard]] int member_index(int set, int address) const {
        return layout.row(address) + layout.membership(std::max(thread_, 0), set);
    }
    [[nodiscard]] bool is_weak(const Cell<Word>& cell) const {
        return policy_ != nullptr && cell.storage != ir::Storage::Local;
    }
    int pick_operation();
    Outcome after_move(int blamed);
    [[nodiscard]] unsigned thread_bits(int watcher) const;
    Word calculate(ir::Op op, Word a, Word b);
    Word pick_from(const std::vector<Word>& numbers);
    int pick_address(bool only_free);
    Word pick_garbage(int field);
    Word settle(const Cell<Word>& cell);
    void note_cell(Decision::Kind kind, const Cell<Word>& cell);

    std::vector<Audience> audiences_;  ///< For each event.
    std::vector<Word> candidates_;
    int thread_ = 0;
    int frame_ = 0;
    int pc_ = 0;
    Outcome refusal_ = Outcome::Done;
    Outcome verdict_ = Outcome::Done;  ///< What has befallen the step so far. It overrides how the step ends.
    Memory* policy_ = nullptr;         ///< The memory model, while a thread takes a step.
    bool is_scheme_ = false;
    int opened_at_ = 0;
};

/// Work is counted in instructions. Copying and packing a state takes about as long as this many.
inline std::int64_t work_to_copy(const World& world) {
    constexpr int kWordsForInstruction = 16;
    constexpr int kInstructionsForMemo = 4;
    return 1 + std::ssize(world.state) / kWordsForInstruction +
           kInstructionsForMemo * std::ssize(world.histories.memos);
}

/// How many instructions one step may run.
constexpr int kStepFuel = 1000000;

/// One step of a thread or of Move::kInit, in place.
template <class Domain>
Outcome take_step(Domain& machine, int thread) {
    const std::optional<int> pc = machine.open_step(thread);
    if (!pc) return Outcome::Refused;
    return machine.close_step(Stepper<Domain>(machine.model, machine).run(*pc, kStepFuel));
}

/// The scheme's step: `freer`, a thread or -1, frees an address. If it may not, it Waits, and nothing changes.
template <class Domain>
Outcome take_free(Domain& machine, int address, int freer) {
    const std::size_t logged = machine.log.size();
    machine.open_free(address, freer);
    if (Stepper<Domain>(machine.model, machine).collect(pointer_to(address))) return machine.close_free();
    machine.log.resize(logged);
    return Outcome::Waits;
}

/// Whether it makes a difference to an automaton which thread frees.
bool freer_matters(const automata::Spec& spec);

/// Whether no free moves an automaton. Then freeing each address as early as allowed loses no fault: until the program
/// touches the address, which is then a fault, it behaves as it would have.
bool frees_are_silent(const automata::Spec& spec);

/// Lets the scheme free all that it may. Only for specs whose frees are silent.
template <class Domain>
Outcome free_eagerly(Domain& machine, bool by_any_thread) {
    for (int address = 1, rows = machine.rows(); address < rows; ++address) {
        const int last_freer = by_any_thread ? machine.layout.threads - 1 : -1;
        for (int freer = -1; freer <= last_freer && machine.status(address) == Retired; ++freer) {
            const Outcome outcome = take_free(machine, address, freer);
            if (outcome != Outcome::Done && outcome != Outcome::Waits) return outcome;
        }
    }
    return Outcome::Done;
}

/// One position for each line of code none of whose instructions has run.
std::vector<Position> unreached_lines(const Model& model, const std::vector<std::uint8_t>& reached);

}  // namespace smr::concrete
