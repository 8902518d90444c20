// ANTLR's parse tree to the syntax tree. Nothing after this sees ANTLR.
#pragma once

#include <ProgramParser.h>

#include "frontend/pseudo/syntax/ast.h"

namespace smr::syntax {

using Parser = grammar::ProgramParser;

class TreeReader {
  public:
    TreeReader(const Source& source, const Tokens& tokens) : source_(source), tokens_(tokens) {}

    std::vector<ast::Declaration> file(Parser::FileContext* tree);

  private:
    using Declarations = std::vector<ast::Declaration>;
    using Rule = antlr4::ParserRuleContext;

    /// Counts levels of nesting for as long as it lives.
    class Level {
      public:
        Level(TreeReader& reader, const Rule* rule) : reader_(reader), outer_(reader.depth_) { deepen(rule); }
        ~Level() { reader_.depth_ = outer_; }
        void deepen(const Rule* rule);

      private:
        TreeReader& reader_;
        int outer_;
    };

    /// What a declaration says before its declarators.
    struct Specifiers {
        ast::Type type;
        std::vector<std::string> qualifiers;
        [[nodiscard]] bool has(const char* qualifier) const;
    };

    [[nodiscard]] const Token& token(const antlr4::Token* token) const { return tokens_[token->getTokenIndex()]; }
    [[nodiscard]] const Token& token(antlr4::tree::TerminalNode* node) const { return token(node->getSymbol()); }
    static ast::Span span(const Rule* rule) { return {rule->start->getTokenIndex(), rule->stop->getTokenIndex()}; }
    [[noreturn]] void fail(const Rule* rule, const std::string& cause) const;

    // read_declarations.cpp
    void declaration(Parser::DeclarationContext* tree, Declarations& out, bool& is_public);
    ast::Declaration template_parameter(Parser::TemplateParameterContext* tree);
    ast::Alias alias(Parser::AliasContext* tree);
    Specifiers specifiers(const std::vector<Parser::QualifierContext*>& qualifiers, Parser::TypeSpecifierContext* tree,
                          Parser::DeclaratorsContext* declarators, Declarations& out);
    ast::Record record(Parser::RecordContext* tree, const std::string& name);
    ast::Enumeration enumeration(Parser::EnumerationContext* tree, const std::string& name);
    void variables(const Specifiers& specifiers, Parser::DeclaratorsContext* tree, Declarations& out);
    ast::Function function(const Specifiers& specifiers, Parser::FunctionContext* tree);
    ast::Function constructor(Parser::ConstructorContext* tree);
    std::vector<ast::Variable> parameters(Parser::ParametersContext* tree);
    ast::Type type(Parser::TypeContext* tree);
    ast::Type simple_type(Parser::SimpleTypeContext* tree);
    ast::Type named_type(Parser::NamedTypeContext* tree);
    ast::Type qualified(ast::Type type, const std::vector<Parser::QualifierContext*>& qualifiers);
    ast::Type with_pointers(ast::Type type, const std::vector<Parser::PointerContext*>& pointers);
    ast::Type with_dimensions(ast::Type type, const std::vector<Parser::DimensionContext*>& dimensions);

    // read_code.cpp
    ast::Stmt start(ast::Stmt::Kind kind, const Rule* rule) const;
    ast::Stmt block(Parser::BlockContext* tree);
    ast::Stmt body(Parser::BodyContext* tree);
    ast::Stmt statement(Parser::StatementContext* tree);
    ast::Stmt simple_statement(Parser::StatementContext* tree);
    ast::Stmt locals(Parser::LocalContext* tree);
    ast::Expr condition(Parser::ConditionContext* tree, std::vector<ast::Stmt>& before);
    ast::Stmt if_statement(Parser::IfStatementContext* tree);
    ast::Stmt while_statement(Parser::WhileStatementContext* tree);
    ast::Stmt for_statement(Parser::ForStatementContext* tree);
    ast::Expr start(ast::Expr::Kind kind, const Rule* rule) const;
    ast::Expr expressions(Parser::ExpressionsContext* tree);
    ast::Expr expression(Parser::ExpressionContext* tree);
    ast::Expr climb(ast::Expr left, const std::vector<Parser::OperationContext*>& chain, std::size_t& next, int level);
    ast::Expr unary(Parser::UnaryContext* tree);
    ast::Expr with_suffix(ast::Expr operand, Parser::SuffixContext* tree);
    ast::Expr primary(Parser::PrimaryContext* tree);
    ast::Expr argument(Parser::ArgumentContext* tree);
    ast::Expr type_as_value(Parser::TypeContext* tree);
    ast::Expr initializer(Parser::InitializerContext* tree);
    ast::Expr list(Parser::ArgumentsContext* tree);
    ast::Expr list(Parser::BracesContext* tree);

    const Source& source_;
    const Tokens& tokens_;
    int depth_ = 0;
    bool in_namespace_ = false;
};

}  // namespace smr::syntax
