// The syntax tree. Names are not resolved and nothing is checked yet.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>

#include "frontend/pseudo/syntax/tokens.h"

namespace smr::ast {

/// The first and the last token of a construct, as indices into Unit::tokens.
struct Span {
    std::size_t first = 0;
    std::size_t last = 0;
};

struct Expr;
struct Stmt;
struct Declaration;

struct Type {
    enum class Kind : std::uint8_t {
        Named,      ///< `name`, with template arguments in `inner` and `values`. All builtin integers are "int" or
                    ///< "unsigned".
        Pointer,    ///< To inner[0].
        Reference,  ///< To inner[0].
        Array,      ///< Of inner[0], with its length in `values` if it was written.
        Of,         ///< The type of values[0].
    };

    Kind kind = Kind::Named;
    Position position;
    std::string name;
    std::vector<Type> inner;
    std::vector<Expr> values;
    bool is_const = false;
    int bits = 0;  ///< Of a builtin integer.
};

struct Expr {
    enum class Kind : std::uint8_t {
        Number,
        String,
        Name,    ///< `text`, after `type::` if it has a type.
        Prefix,  ///< The operator is in `text`, as for the next three.
        Postfix,
        Binary,
        Assignment,
        Conditional,  ///< `a ?: b` has two operands.
        Comma,
        Call,  ///< The callee, then the arguments.
        Dot,   ///< The member `text` of operands[0].
        Arrow,
        Index,
        Cast,
        Construct,  ///< `T(...)` or `T{...}`, with a List as its operand.
        New,        ///< With a List as its operand.
        SizeOf,
        TypeAsValue,  ///< A type where an argument is due.
        List,         ///< Initialisers in braces or parentheses.
        Designated,   ///< `.text = operands[0]` in a List.
        Block,        ///< `({ ... })`
    };

    Kind kind = Kind::Number;
    Position position;
    Span span;
    std::string text;
    std::int64_t value = 0;
    std::vector<Expr> operands;
    std::shared_ptr<const Type> type;
    std::shared_ptr<const Stmt> block;
};

struct Stmt {
    enum class Kind : std::uint8_t {
        Block,
        Declare,
        Evaluate,
        If,  ///< `body` has one or two arms.
        Switch,
        Case,   ///< `default` has no `expr`.
        While,  ///< Also `for`, whose start is a statement of a Block around it. Without `expr` it is endless.
        DoWhile,
        Range,  ///< One variable in `declarations` runs over `expr`.
        Break,
        Continue,
        Return,
        Goto,
        Label,
        Atomic,
        Choose,
    };

    Kind kind = Kind::Block;
    Position position;
    Span span;
    std::string label;
    std::optional<Expr> expr;
    std::optional<Expr> step;
    std::vector<Stmt> body;
    std::vector<Declaration> declarations;
};

/// Also a parameter, with its default as the initialiser, and a member.
struct Variable {
    std::string name;
    Position position;
    Type type;
    std::optional<Expr> initializer;
    std::string owner;  ///< The struct in `Owner::name`.
    bool is_static = false;
    bool is_extern = false;
    bool per_thread = false;
    bool is_ghost = false;
};

struct Alias {
    std::string name;
    Position position;
    Type type;
    bool is_parameter = false;  ///< Of a template.
};

struct Record {
    std::string name;
    Position position;
    Span span;
    std::vector<Declaration> members;
    std::vector<std::string> type_parameters;
    bool type_stable = false;
};

struct Enumeration {
    std::string name;
    Position position;
    bool scoped = false;
    std::vector<Variable> enumerators;
    std::optional<Type> underlying;
};

struct Role {
    std::string name;
    Position position;
    std::optional<Expr> threads;
};

struct Function {
    enum class Kind : std::uint8_t { Ordinary, Constructor, Destructor };

    Kind kind = Kind::Ordinary;
    std::string name;
    Position position;
    std::string owner;
    Type result;
    std::vector<Variable> parameters;
    std::vector<std::string> type_parameters;  ///< Those of a template, which each call deduces.
    std::vector<Expr> member_initializers;     ///< Each is Designated.
    std::optional<Stmt> body;
    std::optional<Role> role;
    bool is_static = false;
    bool is_inline = false;
    bool is_public = true;
    bool in_namespace = false;  ///< In one that has a name.
};

/// An Expr is a call at file level: `lemma(...)` or `static_assert(...)`.
struct Declaration {
    std::variant<Variable, Alias, Record, Enumeration, Function, Expr> what;
};

struct Unit {
    syntax::Dialect dialect = syntax::Dialect::C;
    syntax::Tokens tokens;
    std::unordered_map<std::string, int> mentions;  ///< How often each name occurs.
    std::vector<Declaration> declarations;
    syntax::Assumptions assumptions;  ///< Those that the tokens alone show.
};

/// Reads a program; a path that ends in ".cola" selects seal's dialect. Throws InputError.
Unit parse(const Source& source);

/// The tokens of a span on one line, spaced as they were written, and cut short after about `longest` characters.
std::string spelling(const Unit& unit, Span span, std::size_t longest);

}  // namespace smr::ast
