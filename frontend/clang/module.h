// An LLVM module as plain data, just as Clang emitted it: in SSA form, with each variable still in memory. A value is
// only so many bits, so pointers and integers are not told apart. `smrcheck-llvm` writes it, and is the only code that
// links LLVM.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "frontend/ir.h"

namespace smr::compiled {

constexpr int kWordBits = 64;
constexpr int kWordBytes = 8;

/// What the debug information says of a type. It gives names and the extents of arrays, and never decides what an
/// access means.
struct Type {
    enum class Kind : std::uint8_t { Number, Bool, Enum, Pointer, Record, Array };
    struct Member {
        std::string name;  ///< Empty for a base class or an anonymous member.
        std::int64_t offset = 0;
        int type = -1;
        void fields(auto& io) { io(name, offset, type); }
    };
    struct Method {
        std::string name;
        int line = 0;
        void fields(auto& io) { io(name, line); }
    };
    Kind kind = Kind::Number;
    std::string name;
    std::int64_t size = 0;
    int element = -1;        ///< What a Pointer points to, or an Array holds; -1 for `void`.
    std::int64_t count = 0;  ///< Of an Array; 0 if it is open.
    bool is_data = false;    ///< The `data_t` of <smrcheck.h>.
    bool has_destructor = false;
    bool has_tag = false;  ///< A Record whose name is not that of a typedef.
    bool is_reference = false;
    bool is_input = false;  ///< A Pointer to const, or an rvalue reference.
    std::vector<Member> members;
    std::vector<Method> methods;       ///< The public ones and the destructor, for a class of the main file.
    std::vector<std::int64_t> values;  ///< Of an Enum.
    int file = -1;
    int line = 0;
    void fields(auto& io) {
        io(kind, name, size, element, count, is_data, has_destructor, has_tag, is_reference, is_input, members, methods,
           values, file, line);
    }
};

struct Operand {
    enum class Kind : std::uint8_t { Number, Register, Global, Function, Aggregate, Undefined, Unsupported };
    Kind kind = Kind::Number;
    int bits = kWordBits;
    std::int64_t value = 0;  ///< A number, sign-extended unless it has one bit; or the offset from a global.
    int index = 0;
    std::int64_t at = 0;         ///< The offset of a part.
    std::vector<Operand> parts;  ///< An Aggregate's scalars. It is zero between them.
    void fields(auto& io) { io(kind, bits, value, index, at, parts); }
};

// clang-format off
enum class Opcode : std::uint8_t {
    // Two operands of one width. Below is unsigned. The counts ignore their second operand.
    Add, Subtract, Multiply, SignedDivide, UnsignedDivide, SignedRemainder, UnsignedRemainder,
    And, Or, Xor, ShiftLeft, ShiftRight, SignedShiftRight, Equal, Less, Below, TrailingZeros, LeadingZeros, CountOnes,
    ZeroExtend, SignExtend, Truncate, Copy, Select,
    Index,          ///< operands[0] + operands[1] * amount, with a member being so many single bytes.
    Extract,        ///< The bytes of operands[0] from `amount` on.
    Insert,         ///< operands[0], with operands[1] at `amount`.
    Opaque,         ///< A value that is not modelled, such as a sum of floats. `text` names it.
    Variable,       ///< The address of `amount` bytes that last until the function returns.
    Start, End,     ///< Of a variable's lifetime.
    Load,           ///< From operands[0], whose alignment is `amount`. So for the next three.
    Store,          ///< Of operands[1].
    CompareSwap,    ///< Gives the value found, followed by a byte that tells of success.
    Update,         ///< Applies `operation`, or exchanges if that is Copy. Gives the value found.
    Fence,
    Fill, Move,     ///< memset and memmove, with their operands.
    Call,           ///< Of operands[0]. An exception goes to blocks[0] if there is one, or else to the caller.
                    ///< For `new T[n]`, `amount` is the bytes in front of the elements.
    Unsupported,    ///< `text` names it.
    Jump,
    Switch,         ///< To blocks[i + 1] if operands[0] is operands[i + 1], and else to blocks[0].
    Return, Resume, Unreachable,
    Phi,            ///< operands[i] on the way from blocks[i].
};
// clang-format on

constexpr bool is_binary(Opcode op) { return op <= Opcode::CountOnes; }
constexpr bool is_comparison(Opcode op) { return op >= Opcode::Equal && op <= Opcode::Below; }

struct Location {
    int file = -1;  ///< An index into Module::files, where the main file is 0.
    int line = 0;
    int column = 0;
    void fields(auto& io) { io(file, line, column); }
};

struct Instruction {
    Opcode op = Opcode::Unreachable;
    std::vector<Operand> operands;
    int result = -1;  ///< A register.
    int bits = 0;     ///< Of the result.
    std::int64_t amount = 0;
    std::vector<int> blocks;
    Opcode operation = Opcode::Copy;
    ir::Order order = ir::Order::Plain;
    ir::Order failure = ir::Order::Plain;
    bool is_volatile = false;
    bool is_weak = false;
    bool may_overlap = false;
    bool is_signed = false;  ///< Overflow is undefined.
    bool is_scoped = false;  ///< A Variable that has a Start.
    bool is_named = false;   ///< A Variable of the source.
    int type = -1;           ///< Of a Variable, or of what a Call allocates.
    std::string text;
    Location location;
    void fields(auto& io) {
        io(op, operands, result, bits, amount, blocks, operation, order, failure, is_volatile, is_weak, may_overlap,
           is_signed, is_scoped, is_named, type, text, location);
    }
};

struct Block {
    std::vector<Instruction> phis;
    std::vector<Instruction> code;
    void fields(auto& io) { io(phis, code); }
};

struct Function {
    /// Parameter i is register i. A struct that is passed by value may take several, or be passed by its address.
    struct Parameter {
        std::string name;
        int bits = 0;
        int type = -1;
        std::int64_t copied = 0;  ///< The bytes that it points to, if the callee has its own copy of them.
        bool is_result = false;   ///< It points to where the result goes.
        void fields(auto& io) { io(name, bits, type, copied, is_result); }
    };
    std::string symbol;
    std::string name;       ///< As in the source.
    std::string qualified;  ///< With namespaces and classes, and without template arguments.
    std::vector<Parameter> parameters;
    int result_bits = 0;
    int result_type = -1;
    int registers = 0;
    std::vector<Block> blocks;  ///< In reverse postorder; none if it is only declared.
    std::vector<std::string> annotations;
    bool is_external = false;  ///< Other files can call it, and it is not `inline`.
    bool is_public = false;
    int owner = -1;  ///< The class of a method.
    Location location;
    void fields(auto& io) {
        io(symbol, name, qualified, parameters, result_bits, result_type, registers, blocks, annotations, is_external,
           is_public, owner, location);
    }
};

struct Global {
    std::string symbol;
    std::string name;
    std::int64_t size = 0;
    int type = -1;
    bool per_thread = false;
    bool is_defined = true;
    Operand initial{Operand::Kind::Aggregate};
    Location location;
    void fields(auto& io) { io(symbol, name, size, type, per_thread, is_defined, initial, location); }
};

struct Module {
    std::vector<std::string> files;
    std::vector<Type> types;
    std::vector<Global> globals;
    std::vector<Function> functions;
    std::vector<int> constructors;  ///< The functions that initialise globals, in order.
    std::vector<int> destructors;   ///< Those with the attribute `destructor`.
    [[nodiscard]] bool is_number(int type) const { return type >= 0 && types[type].kind <= Type::Kind::Enum; }
    void fields(auto& io) { io(files, types, globals, functions, constructors, destructors); }
};

}  // namespace smr::compiled
