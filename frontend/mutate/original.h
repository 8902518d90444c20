// The program that mutants are made from: its statements and expressions, and edits of its text.
#pragma once

#include <optional>
#include <set>
#include <unordered_set>

#include "frontend/ir.h"
#include "frontend/mutate/mutate.h"
#include "frontend/pseudo/syntax/ast.h"

namespace smr::mutate {

/// Puts text in the place of tokens, which may be the use of a macro but not a part of one.
struct Edit {
    ast::Span span;
    std::string text;
};

/// A mutant that has not been tried yet.
struct Proposal {
    Mutant::Subject subject;
    Mutant::Change change;
    ast::Span span;
    std::string description;
    std::vector<Edit> edits;  ///< In the order of the source, without overlap.
};

struct Statement {
    const ast::Stmt* syntax;
    const ast::Stmt* block = nullptr;  ///< The braces that it stands in directly.
    const ast::Stmt* guard = nullptr;  ///< The `if` of which it is the first statement.
    const ast::Function* function = nullptr;
};

class Original {
  public:
    /// Throws InputError.
    explicit Original(const Source& source);
    Original(const Original&) = delete;
    Original& operator=(const Original&) = delete;

    [[nodiscard]] const ir::Program& program() const { return program_; }
    [[nodiscard]] const std::vector<Statement>& statements() const { return statements_; }
    [[nodiscard]] const syntax::Token& token(std::size_t index) const { return unit_.tokens[index]; }
    [[nodiscard]] std::string text(ast::Span span) const;
    [[nodiscard]] int line(ast::Span span) const { return token(span.first).position.line; }
    [[nodiscard]] bool contains_any(ast::Span span, const std::set<Position>& positions) const;

    /// The statement moved past the nearest one in its block that takes a step, or else out of its `if`.
    [[nodiscard]] std::optional<Proposal> moved(const Statement& statement, Mutant::Subject subject,
                                                Mutant::Change way) const;

    /// Nothing if the result does not compile, or is not new.
    std::optional<Mutant> realize(const Proposal& proposal);

  private:
    void collect(const std::vector<ast::Declaration>& declarations);
    void collect(const Statement& statement);
    [[nodiscard]] bool is_whole(ast::Span span) const;
    [[nodiscard]] bool takes_step(const ast::Stmt& s) const;

    const Source& source_;
    ast::Unit unit_;
    ir::Program program_;
    std::vector<Statement> statements_;
    std::set<Position> steps_;
    std::unordered_set<std::size_t> seen_;  ///< Hashes of the code so far.
};

/// The procedures of a program, `init` and `init_thread` too.
std::vector<const ir::Procedure*> procedures_of(const ir::Program& program);

/// The expressions that belong to a statement itself, and all that are in them, outer ones first.
std::vector<const ast::Expr*> expressions_of(const ast::Stmt& s);

}  // namespace smr::mutate
