// The intermediate representation: scalar variables, pure expressions over a thread's own variables, and instructions
// that touch shared memory at most once. Helpers are inlined, and structs held by value are split into their members.
//
// An object is an address with one value for each field. A pointer to a member has its object's address. Which member
// it names, and any tag bits but the mark, are the reader's to keep: in the pointer's type, or in a number beside it.
// What an object knows of itself, such as its struct, its length, and whether it was allocated, is in hidden fields.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "frontend/source.h"

namespace smr::ir {

constexpr std::int64_t kMinVal = 0;
constexpr std::int64_t kMaxVal = 2147483647;
constexpr std::int64_t kEmpty = -1;

/// Int, Data and Lock are mathematical integers, and Bool is 0 or 1. An AddressSet is a `List<T*>`.
enum class Kind : std::uint8_t { Bool, Int, Data, Lock, Pointer, AddressSet };

struct Type {
    Kind kind = Kind::Int;
    int pointee = -1;  ///< For Pointer and AddressSet, an index into Program::structs; -1 for null and `void*`.
    bool operator==(const Type&) const = default;
};

/// A global, a field, or a variable of one thread. All start as zero, null or empty.
struct Variable {
    std::string name;  ///< For a temporary, the source text whose value it holds.
    Type type;
    int length = 0;  ///< The number of elements of an array; 0 for a scalar. An AddressSet is never an array.
    Position position;
    bool temporary = false;
    bool per_thread = false;  ///< `thread_local`: it keeps its value from one operation to the next.
    /// A field that the program cannot name. It is written only by the one thread that has just allocated or is about
    /// to retire the object, and read only on the way to a real access, free or retire of that object. So an access to
    /// it is no step, is not shown, and is seen at once under every memory model.
    bool hidden = false;
    /// For a field that is an array whose length is chosen when it is allocated: the hidden field that has that length.
    /// `length` is then the most elements that an engine need keep; see Fault::BeyondLimit.
    int extent = -1;
    /// The program keeps it for its lemmas alone, and the reader has checked that it steers nothing. An access to it is
    /// no step.
    bool ghost = false;
};

struct Struct {
    std::string name;
    std::vector<int> fields;  ///< Indices into Program::fields.
    /// Its memory is a pool of its own: a freed object may be read, keeps its fields, and returns only as this struct.
    bool type_stable = false;
    bool pool_shrinks = false;  ///< A freed object may instead be retired, and so go back to the system.
};

// clang-format off
enum class Op : std::uint8_t {
    Constant,  ///< `value`. The only pointer constant is null, 0.
    Local,     ///< The scalar Program::locals[value].
    Not, And, Or,  ///< On Bool.
    Equal,         ///< On two numbers, or on two pointers with their marks.
    Less, Add, Subtract, Multiply,  ///< On numbers; a Bool counts as 0 or 1.
    Divide, Remainder,              ///< As in C, toward zero. A Check has ruled out a zero divisor.
    Select,                         ///< operands[0] ? operands[1] : operands[2]
    Mark, Unmark, IsMarked,
    // On 64-bit words in two's complement. The explorer computes them, and the prover knows only that they give a word.
    BitAnd, BitOr, BitXor, ShiftLeft, ShiftRight, WrappingAdd, WrappingMultiply,  ///< ShiftRight brings in zeros.
    // The rest occur only in a Lemma.
    Global,      ///< Program::globals[value], with an index as its operand if it is an array.
    Field,       ///< Program::fields[value] of operands[0], with an index as operands[1] if it is an array.
    AnyAddress,  ///< The lemma holds for every address in this place.
    Ghost,       ///< The Predicate `value` of its operands.
    Quoted,      ///< Lemma::quotes[value], a Bool.
    Other,       ///< Its operand, as any second thread sees it.
};
// clang-format on

constexpr bool is_word_operation(Op op) { return op >= Op::BitAnd && op <= Op::WrappingMultiply; }

/// What a lemma may say of an address besides its fields. Reaches takes two addresses.
enum class Predicate : std::uint8_t { Freed, Retired, Linked, Private, Mine, Safe, Reaches };

struct Expr {
    Op op = Op::Constant;
    Type type;
    std::int64_t value = 0;
    std::vector<Expr> operands;
    bool operator==(const Expr&) const = default;
};

enum class Storage : std::uint8_t { Local, Global, Field };

struct Place {
    Storage storage = Storage::Global;
    int variable = 0;           ///< An index into Program::locals, globals or fields.
    std::optional<Expr> base;   ///< For a field, the pointer to its object.
    std::optional<Expr> index;  ///< For an array. The semantics checks it against the length.
};

enum class Fault : std::uint8_t {
    UseAfterFree,
    NullDereference,
    MarkedDereference,
    OutOfBounds,
    DoubleRetire,
    InvalidRetire,
    DoubleFree,
    Protocol,
    Assertion,
    ForbiddenFree,
    FreeWithoutRetire,
    EarlyReturn,
    InvalidFree,
    DataRace,
    Leak,
    /// No fault of the program: the run leaves what is modelled, such as the depth of a recursion. A search leaves such
    /// runs out and says so. A proof must show that there are none.
    BeyondLimit,
};

/// A fault's name in results, such as "use-after-free".
const char* fault_name(Fault fault);

/// The C++ memory order of an access; Plain if it is not atomic. Only the weak memory models look at it.
enum class Order : std::uint8_t { Plain, Relaxed, Acquire, Release, AcquireRelease, SeqCst };

// In the instructions, `target` and `set` are indices into Program::locals, and jumps are indices into the same code.
// A value that is assigned or stored has its destination's kind, except that all numbers may go to Int, Data and Lock.

struct Assign {
    int target;
    Expr value;
};
struct Load {
    int target;
    Place place;
    Order order = Order::Plain;
};
struct Store {
    Place place;
    Expr value;
    Order order = Order::Plain;
};
struct Fence {
    Order order = Order::SeqCst;
};
/// Any value of the target's type; for Data, one strictly between kMinVal and kMaxVal.
struct Input {
    enum class Among : std::uint8_t { All, Allocated, Retired };
    int target;
    Among among = Among::All;  ///< For a pointer: the addresses that it may be. Allocated ones are not retired.
};
struct New {
    int target;
    int structure;
    bool zeroed = true;
    std::optional<Expr> elements;  ///< The length of each of the struct's fields that has an extent. Not negative.
};
/// `free` or `delete`. With `reclaims`, it is an SMR implementation's free of an address that a client retired.
struct Free {
    Expr pointer;
    bool reclaims = false;
};
/// The scheme lets go of a retired address that has this callback, and the target gets it: a choice. The address is
/// then allocated and not retired. Only linking makes this instruction.
struct Collect {
    int target;
    int callback;
};
struct Jump {
    int to;
};
struct Branch {
    Expr condition;
    int if_true;
    int if_false;
};
struct Choose {
    std::vector<int> arms;
    bool spurious = false;  ///< It belongs to a weak CAS: arm 0 succeeds, and arm 1 fails for no reason.
};
/// The step cannot be taken unless the condition holds. With `waits` that is blocking, as at a lock; without, the run
/// is merely of no interest.
struct Assume {
    Expr condition;
    bool waits = false;
};
struct Check {
    Expr condition;
    Fault fault = Fault::Assertion;
};
/// Opens an `atomic` block, a CAS, an exchange, a fetch-and-add or a `lock`. What belongs to it has
/// Instruction::atomic set and can be reached only through here. Blocks within a block have no Atomic of their own.
struct Atomic {
    enum class Form : std::uint8_t {
        Block,   ///< Any number of accesses, as one sequentially consistent step.
        Update,  ///< A CAS, an exchange, a fetch-and-add or a `lock` of one place, which may have several members.
        Load,    ///< One load of a place with several members. It is no fence.
        Store,   ///< One store to such a place.
    };
    Form form = Form::Block;
    Order order = Order::SeqCst;    ///< It holds for all the accesses.
    Order failure = Order::SeqCst;  ///< The order of an Update that stores nothing.
};

enum class Phase : std::uint8_t { Enter, Exit, Load };

/// One part of a call to the SMR scheme. An exit has no arguments. A call that takes a place is an enter with its other
/// arguments; then, in one Atomic of the form Load, a Load of the place and a load event with those arguments and the
/// value; then an exit. Linking turns a load event into the enter of a call of its own.
struct Event {
    std::string name;
    Phase phase = Phase::Enter;
    std::vector<Expr> arguments;
    int call = -1;  ///< An index into Spec::calls, once the program is linked.
    /// For the enter of `retire`: an index into Program::callbacks, which the scheme runs in place of its free.
    int callback = -1;
    bool own = false;  ///< An SMR implementation makes this call itself, and so answers for the rules for clients.
};

/// Sets hold addresses, null among them, without marks.
struct SetUpdate {
    enum class How : std::uint8_t { Add, Remove, Clear } how;
    int set;
    Expr element;
};
struct SetCopy {
    int target;
    int set;
};
struct SetContains {
    int target;
    int set;
    Expr element;
};
/// Moves any one element from the set to the target, or jumps if there is none.
struct SetTake {
    int target;
    int set;
    int if_empty;
};
/// The user's hint that a condition holds here. It has no effect on a run.
struct Lemma {
    Expr condition;
    std::string text;
    std::vector<std::string> quotes;  ///< Predicates or whole lemmas, in the words that a proof prints.
};
/// Ends a procedure. Every path through one ends in a Return.
struct Return {
    std::optional<Expr> value;
};

using Action = std::variant<Assign, Load, Store, Fence, Input, New, Free, Collect, Jump, Branch, Choose, Assume, Check,
                            Atomic, Event, SetUpdate, SetCopy, SetContains, SetTake, Lemma, Return>;

struct Instruction {
    Action action;
    Position position;
    bool atomic = false;
};

/// Linking makes an operation of each procedure that a thread may run between operations.
enum class Purpose : std::uint8_t { Operation, Callback, ThreadExit, Teardown };

struct Procedure {
    std::string name;
    Position position;
    std::vector<int> parameters;  ///< Indices into Program::locals.
    std::optional<Type> result;
    std::vector<Instruction> code;
    std::string role;  ///< If it has one, its code opens with an atomic block that assumes that the thread may take it.
    Purpose purpose = Purpose::Operation;
    /// For an implementation's call that takes a place: a pointer global that stands for the place, and for nothing
    /// else. The place is not among the parameters.
    int source = -1;
};

/// A place where the verdict leans on something that the language does not promise, or that is not checked.
struct Assumption {
    std::string kind;     ///< Its name in results, such as "zeroed-new".
    std::string message;  ///< What is assumed, as a sentence without its full stop.
    Position position;    ///< It has a line.
    bool operator==(const Assumption&) const = default;
};

/// A call that was inlined. Its own position tells which call it lies in.
struct CallSite {
    std::string callee;
    Position position;
};

struct Program {
    std::vector<Source> sources;
    std::vector<Struct> structs;
    std::vector<Variable> fields;
    std::vector<Variable> globals;
    std::vector<Variable> locals;  ///< Only `thread_local` ones occur in more than one procedure.
    Procedure init;                ///< The globals' initialisers, then `init`.
    Procedure init_thread;         ///< The thread-locals' initialisers, then `init_thread`.
    std::vector<Procedure> operations;
    /// Destructors and the like. Each takes the retired address as its one parameter, and frees it or not as it likes.
    /// A reader gives a retire no callback if that would only free the address.
    std::vector<Procedure> callbacks;
    std::optional<Procedure> exit_thread;  ///< A thread may run it between operations, and then does no more.
    std::optional<Procedure> teardown;     ///< It may run once, while no operation does, and none starts after it.
    int callback_field = -1;  ///< Set by linking: the hidden field with a retired object's callback plus one, or 0.
    std::vector<CallSite> call_sites;
    std::vector<Assumption> assumptions;
    std::vector<Lemma> lemmas;           ///< Hints at file level, which hold everywhere.
    std::vector<std::string> functions;  ///< The names of all functions, helpers too, for suggestions.
    bool has_memory_orders = false;      ///< The source names an order weaker than sequential consistency.
    std::string reader = "pseudo-c";     ///< Or "clang".
    std::string implementation_reader;   ///< That of the implementation which a structure runs on, if any.
    std::vector<std::string> headers;    ///< The path of each header that was read.
};

/// `init`, `init_thread`, the operations, and then all others.
std::vector<Procedure*> procedures(Program& program);
std::vector<const Procedure*> procedures(const Program& program);

}  // namespace smr::ir
