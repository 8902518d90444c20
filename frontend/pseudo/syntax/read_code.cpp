// Statements and expressions from the parse tree.
#include <map>
#include <utility>

#include "frontend/pseudo/syntax/operators.h"
#include "frontend/pseudo/syntax/tree_reader.h"

namespace smr::syntax {
namespace {

using StmtKind = ast::Stmt::Kind;
using ExprKind = ast::Expr::Kind;

/// A Block of `before` and then `last`, or `last` alone.
ast::Stmt preceded(std::vector<ast::Stmt> before, ast::Stmt last) {
    if (before.empty()) return last;
    ast::Stmt block{StmtKind::Block, last.position, last.span};
    block.body = std::move(before);
    block.body.push_back(std::move(last));
    return block;
}

}  // namespace

ast::Stmt TreeReader::start(StmtKind kind, const Rule* rule) const {
    return {kind, token(rule->start).position, span(rule)};
}

ast::Stmt TreeReader::block(Parser::BlockContext* tree) {
    ast::Stmt result = start(StmtKind::Block, tree);
    for (auto* child : tree->statement()) result.body.push_back(statement(child));
    return result;
}

ast::Stmt TreeReader::body(Parser::BodyContext* tree) {
    std::vector<ast::Stmt> labels;
    for (auto* name : tree->Identifier()) {
        const std::size_t index = name->getSymbol()->getTokenIndex();
        labels.push_back({StmtKind::Label, token(name).position, {index, index + 1}, token(name).text});
    }
    ast::Stmt last = statement(tree->statement());
    if (last.kind == StmtKind::Case || last.kind == StmtKind::Label)
        fail(tree, "put braces around a body that begins with a label");
    return preceded(std::move(labels), std::move(last));
}

ast::Stmt TreeReader::statement(Parser::StatementContext* tree) {
    const Level level(*this, tree);
    if (auto* s = dynamic_cast<Parser::BlockStatementContext*>(tree)) return block(s->block());
    if (auto* s = dynamic_cast<Parser::IfStatementContext*>(tree)) return if_statement(s);
    if (auto* s = dynamic_cast<Parser::WhileStatementContext*>(tree)) return while_statement(s);
    if (auto* s = dynamic_cast<Parser::ForStatementContext*>(tree)) return for_statement(s);
    ast::Stmt result = simple_statement(tree);
    for (auto* child : tree->getRuleContexts<Parser::BlockContext>()) result.body.push_back(block(child));
    for (auto* child : tree->getRuleContexts<Parser::BodyContext>()) result.body.push_back(body(child));
    return result;
}

/// Any other statement, without the statements in it.
ast::Stmt TreeReader::simple_statement(Parser::StatementContext* tree) {
    ast::Stmt result = start(StmtKind::Block, tree);
    if (auto* child = tree->getRuleContext<Parser::ExpressionsContext>(0)) result.expr = expressions(child);
    if (auto* child = tree->getRuleContext<Parser::ExpressionContext>(0)) result.expr = expression(child);
    if (auto* child = tree->getRuleContext<Parser::BracesContext>(0)) result.expr = list(child);
    if (auto* name = tree->getToken(Parser::Identifier, 0)) result.label = token(name).text;

    if (auto* s = dynamic_cast<Parser::DeclarationStatementContext*>(tree)) {
        result.kind = StmtKind::Declare;
        result.declarations = locals(s->local()).declarations;
    } else if (auto* named = dynamic_cast<Parser::AliasStatementContext*>(tree)) {
        result.kind = StmtKind::Declare;
        result.declarations.push_back({alias(named->alias())});
    } else if (auto* range = dynamic_cast<Parser::RangeStatementContext*>(tree)) {
        result.kind = StmtKind::Range;
        result.declarations.push_back(
            {ast::Variable{result.label, token(range->Identifier()).position, type(range->type())}});
    } else if (dynamic_cast<Parser::ExpressionStatementContext*>(tree) != nullptr) {
        result.kind = StmtKind::Evaluate;
    } else if (dynamic_cast<Parser::LabelStatementContext*>(tree) != nullptr) {
        result.kind = StmtKind::Label;
    } else {
        static const std::map<std::string, StmtKind> kByFirstWord = {
            {";", StmtKind::Block},           {"case", StmtKind::Case},     {"default", StmtKind::Case},
            {"switch", StmtKind::Switch},     {"do", StmtKind::DoWhile},    {"break", StmtKind::Break},
            {"continue", StmtKind::Continue}, {"return", StmtKind::Return}, {"goto", StmtKind::Goto},
            {"atomic", StmtKind::Atomic},     {"choose", StmtKind::Choose}};
        result.kind = kByFirstWord.at(token(tree->start).text);
    }
    return result;
}

ast::Stmt TreeReader::locals(Parser::LocalContext* tree) {
    ast::Stmt result = start(StmtKind::Declare, tree);
    variables(specifiers(tree->qualifier(), tree->typeSpecifier(), tree->declarators(), result.declarations),
              tree->declarators(), result.declarations);
    return result;
}

/// The test of a condition. A declaration in it goes to `before`.
ast::Expr TreeReader::condition(Parser::ConditionContext* tree, std::vector<ast::Stmt>& before) {
    if (tree->local() != nullptr) before.push_back(locals(tree->local()));
    if (tree->expressions() != nullptr) return expressions(tree->expressions());
    const auto declared = tree->local()->declarators()->initDeclarator();
    if (declared.size() != 1 || declared[0]->children.size() == 1) {
        fail(tree, "a declaration in a condition needs one variable with a value");
    }
    ast::Expr name = start(ExprKind::Name, declared[0]->declarator());
    name.text = token(declared[0]->declarator()->Identifier()).text;
    return name;
}

ast::Stmt TreeReader::if_statement(Parser::IfStatementContext* tree) {
    std::vector<ast::Stmt> before;
    ast::Stmt result = start(StmtKind::If, tree);
    result.expr = condition(tree->condition(), before);
    for (auto* arm : tree->body()) result.body.push_back(body(arm));
    return preceded(std::move(before), std::move(result));
}

ast::Stmt TreeReader::while_statement(Parser::WhileStatementContext* tree) {
    std::vector<ast::Stmt> before;
    ast::Stmt loop = start(StmtKind::While, tree);
    loop.expr = condition(tree->condition(), before);
    loop.body.push_back(body(tree->body()));
    if (before.empty()) return loop;
    // The variable is declared anew in each round: while (true) { declaration; if (test) body else break; }
    ast::Stmt round = std::exchange(loop, start(StmtKind::While, tree));
    round.kind = StmtKind::If;
    round.body.push_back(start(StmtKind::Break, tree));
    loop.body.push_back(preceded(std::move(before), std::move(round)));
    return loop;
}

ast::Stmt TreeReader::for_statement(Parser::ForStatementContext* tree) {
    std::vector<ast::Stmt> before;
    if (tree->local() != nullptr) before.push_back(locals(tree->local()));
    if (tree->first != nullptr) {
        before.push_back(start(StmtKind::Evaluate, tree->first));
        before.back().expr = expressions(tree->first);
    }
    ast::Stmt loop = start(StmtKind::While, tree);
    if (tree->test != nullptr) loop.expr = expressions(tree->test);
    if (tree->step != nullptr) loop.step = expressions(tree->step);
    loop.body.push_back(body(tree->body()));
    return preceded(std::move(before), std::move(loop));
}

ast::Expr TreeReader::start(ExprKind kind, const Rule* rule) const {
    return {kind, token(rule->start).position, span(rule), token(rule->start).text};
}

ast::Expr TreeReader::expressions(Parser::ExpressionsContext* tree) {
    if (tree->children.size() == 1) return expression(tree->expression(0));
    ast::Expr result = start(ExprKind::Comma, tree);
    for (auto* child : tree->expression()) result.operands.push_back(expression(child));
    return result;
}

ast::Expr TreeReader::expression(Parser::ExpressionContext* tree) {
    std::size_t next = 0;
    return climb(unary(tree->unary()), tree->operation(), next, kAssignmentLevel);
}

/// Takes from the chain, starting at `next`, the operators of at least this level.
ast::Expr TreeReader::climb(ast::Expr left, const std::vector<Parser::OperationContext*>& chain, std::size_t& next,
                            int level) {
    if (next == chain.size()) return left;
    Level nesting(*this, chain[next]);
    while (next < chain.size() && precedence(token(chain[next]->op).text) >= level) {
        auto* operation = chain[next++];
        const int own = precedence(token(operation->op).text);
        ast::Expr result = start(own == kAssignmentLevel ? ExprKind::Assignment : ExprKind::Binary, operation);
        result.span.first = left.span.first;
        result.operands.push_back(std::move(left));
        if (result.text == "?") result.kind = ExprKind::Conditional;
        if (operation->expressions() != nullptr) result.operands.push_back(expressions(operation->expressions()));
        ast::Expr right = operation->unary() != nullptr ? unary(operation->unary()) : list(operation->braces());
        result.operands.push_back(climb(std::move(right), chain, next, own == kAssignmentLevel ? own : own + 1));
        result.span.last = result.operands.back().span.last;
        left = std::move(result);
        nesting.deepen(operation);
    }
    return left;
}

ast::Expr TreeReader::unary(Parser::UnaryContext* tree) {
    Level level(*this, tree);
    if (tree->primary() != nullptr) {
        ast::Expr result = primary(tree->primary());
        for (auto* suffix : tree->suffix()) {
            level.deepen(suffix);
            result = with_suffix(std::move(result), suffix);
        }
        return result;
    }
    ast::Expr result = start(ExprKind::Prefix, tree);
    if (tree->unary() != nullptr) result.operands.push_back(unary(tree->unary()));
    if (tree->braces() != nullptr) result.operands.push_back(list(tree->braces()));
    if (tree->arguments() != nullptr) result.operands.push_back(list(tree->arguments()));
    if (result.text == "sizeof") {
        result.kind = ExprKind::SizeOf;
        if (tree->type() != nullptr) result.operands.push_back(type_as_value(tree->type()));
    } else if (result.text == "new") {
        result.kind = ExprKind::New;
        result.type = std::make_shared<ast::Type>(simple_type(tree->simpleType()));
        if (result.operands.empty()) result.operands.push_back(start(ExprKind::List, tree));
    } else if (result.text == "(") {
        result.kind = tree->braces() != nullptr ? ExprKind::Construct : ExprKind::Cast;
        result.type = std::make_shared<ast::Type>(type(tree->type()));
    }
    return result;
}

ast::Expr TreeReader::with_suffix(ast::Expr operand, Parser::SuffixContext* tree) {
    ast::Expr result = start(ExprKind::Postfix, tree);
    result.position = operand.position;
    result.span.first = operand.span.first;
    result.operands.push_back(std::move(operand));
    if (tree->arguments() != nullptr) {
        result.kind = ExprKind::Call;
        for (auto* given : tree->arguments()->argument()) result.operands.push_back(argument(given));
    } else if (tree->expressions() != nullptr) {
        result.kind = ExprKind::Index;
        result.operands.push_back(expressions(tree->expressions()));
    } else if (tree->Identifier() != nullptr) {
        result.kind = result.text == "." ? ExprKind::Dot : ExprKind::Arrow;
        result.text = token(tree->Identifier()).text;
        result.position = token(tree->Identifier()).position;
    }
    return result;
}

ast::Expr TreeReader::primary(Parser::PrimaryContext* tree) {
    ast::Expr result = start(ExprKind::String, tree);
    if (tree->Number() != nullptr) {
        result.kind = ExprKind::Number;
        result.value = number_value(source_, token(tree->start));
    } else if (tree->Identifier() != nullptr) {
        result.kind = ExprKind::Name;
        result.text = token(tree->Identifier()).text;
        if (tree->namedType() != nullptr) result.type = std::make_shared<ast::Type>(named_type(tree->namedType()));
    } else if (tree->simpleType() != nullptr) {
        result.kind = ExprKind::Construct;
        result.type = std::make_shared<ast::Type>(simple_type(tree->simpleType()));
        result.operands.push_back(tree->braces() != nullptr ? list(tree->braces()) : list(tree->arguments()));
    } else if (tree->type() != nullptr) {
        result.kind = ExprKind::Cast;
        result.type = std::make_shared<ast::Type>(type(tree->type()));
        result.operands.push_back(expressions(tree->expressions()));
    } else if (tree->block() != nullptr) {
        result.kind = ExprKind::Block;
        result.block = std::make_shared<ast::Stmt>(block(tree->block()));
    } else if (tree->expressions() != nullptr) {
        result = expressions(tree->expressions());
        result.span = span(tree);
    }
    return result;
}

ast::Expr TreeReader::argument(Parser::ArgumentContext* tree) {
    return tree->type() != nullptr ? type_as_value(tree->type()) : initializer(tree->initializer());
}

ast::Expr TreeReader::type_as_value(Parser::TypeContext* tree) {
    ast::Expr result = start(ExprKind::TypeAsValue, tree);
    result.type = std::make_shared<ast::Type>(type(tree));
    return result;
}

ast::Expr TreeReader::initializer(Parser::InitializerContext* tree) {
    return tree->braces() != nullptr ? list(tree->braces()) : expression(tree->expression());
}

ast::Expr TreeReader::list(Parser::ArgumentsContext* tree) {
    ast::Expr result = start(ExprKind::List, tree);
    for (auto* given : tree->argument()) result.operands.push_back(argument(given));
    return result;
}

ast::Expr TreeReader::list(Parser::BracesContext* tree) {
    const Level level(*this, tree);
    ast::Expr result = start(ExprKind::List, tree);
    for (auto* element : tree->element()) {
        ast::Expr value = initializer(element->initializer());
        if (element->Identifier() != nullptr) {
            ast::Expr designated = start(ExprKind::Designated, element);
            designated.text = token(element->Identifier()).text;
            designated.operands.push_back(std::move(value));
            value = std::move(designated);
        }
        result.operands.push_back(std::move(value));
    }
    return result;
}

}  // namespace smr::syntax
