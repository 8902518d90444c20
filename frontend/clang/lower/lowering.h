// From the frames of the analysis to IR code. Each register and each private cell becomes locals, and each shared cell
// a global or a field. The code is naive, and `simplify` tidies it.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "frontend/clang/compile/compile.h"
#include "frontend/clang/lower/integers.h"
#include "frontend/clang/lower/placement.h"
#include "frontend/clang/simplify/expressions.h"
#include "frontend/clang/simplify/simplify.h"

namespace smr::compiled {

/// An address without a mark, and the number beside it (placement.h).
struct Word {
    ir::Expr pointer = null_pointer();
    ir::Expr number = lower::number(0);
    ValueId known = 0;
};

/// Some bytes of a value. A scalar is one Piece.
struct Piece {
    std::int64_t offset = 0;
    std::int64_t size = 0;
    Word word;
};
using Value = std::vector<Piece>;

/// The variables that hold a word. Those that its shape does not need are -1.
struct Slot {
    ValueId known = 0;
    ir::Storage storage = ir::Storage::Local;
    int pointer = -1;
    int number = -1;
    std::int64_t offset = 0;
    std::int64_t size = 0;
};
using Home = std::vector<Slot>;

/// What some code does to shared memory.
struct Touch {
    enum class How : std::uint8_t { Read, Write, Free };
    How how = How::Read;
    ir::Storage storage = ir::Storage::Field;
    int variable = -1;
    auto operator<=>(const Touch&) const = default;
};

/// A procedure before it is simplified.
struct Draft {
    ir::Procedure procedure;
    Graph graph;
};

/// Why the program is refused if a certain local's value turns out to matter.
struct Refusal {
    Position position;
    std::string cause;
    std::function<InputError()> instead;  ///< If set, an error that says more.
};

struct Lowered {
    ir::Program program;        ///< Without its procedures.
    std::vector<Draft> drafts;  ///< `init`, `init_thread`, and then the others with their purposes.
    std::map<int, Refusal> refusals;
    std::set<int> addresses;  ///< As in Surroundings.
};

std::vector<ir::Variable>& variables_in(ir::Program& program, ir::Storage storage);

/// The error, with the chain of calls that leads to the place.
InputError refusal_error(const ir::Program& program, const Refusal& refusal);

class Lowering {
  public:
    Lowering(Analysis& analysis, const Compiled& compiled);
    Lowered run();

  private:
    /// A frame whose code is being written.
    struct Activation {
        const Frame& frame;
        Position outer;  ///< Of the call, for code that has no line worth showing.
        int site = -1;
        bool in_api = false;
        const Home* result = nullptr;
        int returned = -1;  ///< Labels.
        int thrown = -1;
        std::map<int, Home> registers;
        std::vector<int> labels;
        int block = 0;
        std::map<int, std::set<Touch>> touches;  ///< Of the code that computes each register.
    };
    /// A cell as one access names it.
    struct Spot {
        Part piece;
        int cell = 0;
        std::optional<ir::Expr> base;
        std::optional<ir::Expr> index;
    };
    /// A target, and what is to be done there. Targets with equal outcomes share their code.
    struct Case {
        Target target;
        std::vector<int> outcome;
        std::optional<ir::Fault> fault;
    };
    /// The address to go through, and how far the word is from the target's origin.
    using CaseBody = std::function<void(const Target&, const ir::Expr& base, const ir::Expr& distance)>;
    using AccessBody = std::function<void(const std::vector<Spot>&)>;

    // emit.cpp
    int label();
    void bind(int label);
    void emit(ir::Action action);
    void jump(int to);
    void branch(const ir::Expr& condition, int if_true, int if_false);
    void when(const ir::Expr& condition, const std::function<void()>& then, const std::function<void()>& otherwise);
    void check(const ir::Expr& condition, ir::Fault fault);
    void fail(ir::Fault fault);
    void arrive(int label);
    void begin_atomic(ir::Atomic form);
    int add_local(ir::Type type, const std::string& name = "");
    [[nodiscard]] ir::Expr local(int index) const;
    ir::Expr input(ir::Type type);
    /// A number that refuses the program if it matters.
    /// `lost` is the number of the analysis's reason, if that is the cause.
    ir::Expr poison(const std::string& cause, int lost = -1);
    void refuse(const std::string& cause, int lost = -1);
    ir::Expr poison_lost(int lost) { return poison(values_.reasons[lost] + " is not supported", lost); }
    void refuse_lost_address(int lost) {
        refuse("this address comes from " + values_.reasons[lost] + ", which is not supported", lost);
    }
    void assume(const std::string& kind, const std::string& message);
    int source_of(int file);
    [[nodiscard]] bool is_plumbing(int file) const;
    Position position_of(const Location& location);
    ir::Order order_of(ir::Order order, bool is_volatile);

    // words.cpp
    ir::Type pointer_type(const Shape& shape);
    Home make_home(ValueId known, std::int64_t size);
    Word word_in(ValueId known, const std::optional<ir::Expr>& pointer, const std::optional<ir::Expr>& held);
    Word word_in(const Slot& slot);
    /// The address with its mark, and the number, as a variable of this value's shape holds them.
    std::pair<ir::Expr, ir::Expr> shaped(const Word& word, ValueId known);
    Value fetch(const Home& home);
    void assign(const Home& home, const Value& value);
    Word word_at(const Value& value, std::int64_t offset, std::int64_t size);
    Value value_of(const Operand& operand);
    Word scalar_of(const Operand& operand);
    Integer integer_of(const Word& word);
    Word number_word(ir::Expr value, const Numbers& range);
    const Home& home_of(int reg, int bits);
    void define(const Instruction& instruction, const Value& value);
    void define(const Instruction& instruction, const Word& word);

    // operators.cpp
    ir::Expr are_equal(const Word& a, const Word& b);
    ir::Expr is_number(const Word& word);
    ir::Expr lies_in(const Word& word, int object);
    ir::Expr lies_before(Opcode op, const Word& a, const Word& b);
    Word mangled(const Word& word, ValueId result);
    Word with_address(Opcode op, const Word& pointer, const Word& other, ValueId result);
    Word binary(Opcode op, Word a, Word b, int bits, bool is_signed);
    Word resize(Opcode op, const Word& word, int from, int to);
    void calculate(const Instruction& instruction);

    // variables.cpp
    int struct_of(int object_index);
    int kind_field(int object);
    [[nodiscard]] int length_of(const Cell& cell) const;
    [[nodiscard]] ir::Storage storage_of(int cell) const;
    const Slot& slot_of(int any);
    ir::Expr address_of(int object_index);
    void allocate(int target, int object, bool zeroed, const std::optional<ir::Expr>& elements = {});
    void check_alive(int object);
    void start_singleton(int object);
    void start_variable(const Instruction& variable, int object);
    void touch_element(int array, const ir::Expr& index, bool reads);
    void initialise(Object::Kind kind, bool only_used);

    // accesses.cpp
    void dispatch(const Word& address, std::vector<Case> cases, const CaseBody& body);
    [[nodiscard]] bool are_globals(const std::vector<Case>& cases) const;
    ir::Expr is_one_of(const std::vector<Case>& cases, const ir::Expr& base);
    bool dispatch_arrays(const Word& address, const std::vector<Case>& cases, const CaseBody& body);
    void dispatch_kinds(const std::vector<Case>& cases, const ir::Expr& base, const ir::Expr& distance,
                        const CaseBody& body);
    ir::Expr lies_at(const Target& target, const ir::Expr& distance);
    Spot spot_at(const Target& target, const Part& piece, const ir::Expr& base, const ir::Expr& distance);
    void access(const Word& address, std::int64_t size, std::int64_t alignment, bool whole, const AccessBody& body);
    void as_one_step(const std::vector<Spot>& spots, ir::Atomic form, const std::function<void()>& body);
    Word load(const Spot& spot, ir::Order order);
    void store(const Spot& spot, const Word& word, ir::Order order);
    Value load_all(const std::vector<Spot>& spots, ir::Order order);
    void store_all(const std::vector<Spot>& spots, const Value& value, ir::Order order);
    void lower_load(const Word& address, std::int64_t size, std::int64_t alignment, ir::Order order, const Home& home);
    void lower_store(const Word& address, std::int64_t size, std::int64_t alignment, ir::Order order,
                     const Value& value);
    void lower_update(const Instruction& instruction);
    void lower_transfer(const Instruction& instruction);

    // intrinsics.cpp
    void lower_builtin(const Instruction& call, const Meaning& meaning, const Function& callee);
    void lower_lock(const Instruction& call, Builtin builtin);
    void lower_allocation(const Instruction& call);
    void lower_set(const Instruction& call, Builtin builtin);
    void release(const Word& pointer, const std::function<void(const ir::Expr&)>& action);

    // scheme.cpp
    ir::Expr node_argument(const Word& word);
    void lower_spec_call(const Instruction& call, const Meaning& meaning);
    void emit_spec_call(const Instruction& call, const std::string& name, std::size_t given, bool is_own);
    void rule_out_sentinels(const Word& key);
    void lower_retire(const Word& key, const Word& reclaim, const Word& argument, const std::vector<ir::Expr>& handles);

    // control.cpp
    void lower_frame(Activation& activation);
    void lower_instruction(const Instruction& instruction);
    void edge(int to);
    void unwind(const Instruction& call);
    void leave(int label);
    void lower_switch(const Instruction& instruction);
    void lower_call(const Instruction& call);
    void inline_call(const Instruction& call, int function, std::size_t first, const std::string& api_call);

    // order.cpp
    void note_touch(const ir::Action& action);
    void lower_in_order(const Instruction& instruction);

    // procedures.cpp
    void begin(const Entry& entry, ir::Purpose purpose);
    void take_parameters(const Entry& entry, Activation& activation);
    void claim_role(const Entry& entry);
    void finish(Activation& activation);
    [[nodiscard]] bool hands_out_pointer(const Frame& entry) const;
    void lower_entry(const Entry& entry, ir::Purpose purpose);
    int source_global(int object);
    void lower_callback(int function, const Frame& frame);

    Analysis& analysis_;
    const Compiled& compiled_;
    const Module& module_;
    Memory& memory_;
    Values& values_;
    Placement placement_;
    Lowered lowered_;
    ir::Program& program_ = lowered_.program;

    Draft draft_;
    Activation* active_ = nullptr;
    int block_ = -1;  ///< -1 after an instruction that does not fall through.
    int atomic_depth_ = 0;
    std::map<int, int> depths_;  ///< The depth of atomic blocks at each label that is jumped to.
    Position position_;
    bool in_binding_ = false;
    bool in_init_ = false;
    std::size_t emitted_ = 0;
    std::vector<Touch> touches_;  ///< Of all code so far, in its order.

    std::map<int, int> sources_;
    std::map<int, Slot> slots_;
    std::map<int, int> structs_;
    std::map<int, int> kind_fields_;
    std::map<int, int> extent_fields_;
    std::map<int, int> witness_fields_;  ///< For a singleton, the field that `check_alive` reads.
    std::map<int, int> set_flags_;       ///< For a local array, the one that tells which of its elements have a value.
    std::map<int, int> boxes_;           ///< The variable with a boxed global's or thread-local's address.
    std::set<int> used_;                 ///< The objects that this procedure has named.
    std::set<int> named_;                ///< The variables that a trace shows.
    std::map<std::string, std::pair<int, int>> roles_;  ///< Each one's number, and the global that counts its threads.
    std::map<int, Position> retired_by_;                ///< For each callback, a retire that is given it.
    int role_local_ = -1;
};

}  // namespace smr::compiled
