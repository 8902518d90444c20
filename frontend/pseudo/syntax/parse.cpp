// Runs the generated lexer and parser, with the token passes between them.
#include <ProgramLexer.h>
#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "frontend/limits.h"
#include "frontend/pseudo/syntax/tree_reader.h"
#include "frontend/syntax_errors.h"

namespace smr::syntax {
namespace {

using grammar::ProgramLexer;

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

Token::Kind kind_of(std::size_t type, char first) {
    switch (type) {
        case ProgramLexer::Identifier: return Token::Kind::Name;
        case ProgramLexer::Number:
        case ProgramLexer::Character: return Token::Kind::Number;
        case ProgramLexer::String: return Token::Kind::String;
        case ProgramLexer::ForMacros:
        case ProgramLexer::Stray: return Token::Kind::Stray;
        default: return first == '_' || (first >= 'a' && first <= 'z') ? Token::Kind::Keyword : Token::Kind::Symbol;
    }
}

std::vector<std::unique_ptr<antlr4::Token>> for_parser(const Tokens& tokens, const antlr4::dfa::Vocabulary& words) {
    std::unordered_map<std::string, std::size_t> literals;
    for (std::size_t type = 1; type <= words.getMaxTokenType(); ++type) literals[words.getLiteralName(type)] = type;
    const auto type_of = [&](const Token& token) -> std::size_t {
        switch (token.kind) {
            case Token::Kind::Name: return Parser::Identifier;
            case Token::Kind::TypeName: return Parser::TypeName;
            case Token::Kind::Number: return Parser::Number;
            case Token::Kind::String: return Parser::String;
            default: break;
        }
        const auto literal = literals.find("'" + token.text + "'");
        return literal == literals.end() ? std::size_t{Parser::Stray} : literal->second;
    };
    std::vector<std::unique_ptr<antlr4::Token>> result;
    const auto add = [&](std::size_t type, const std::string& text, Position position) {
        auto token = std::make_unique<antlr4::CommonToken>(type, text);
        token->setLine(position.line);
        token->setCharPositionInLine(position.column - 1);
        result.push_back(std::move(token));
    };
    for (const Token& token : tokens) add(type_of(token), token.text, token.position);
    add(antlr4::Token::EOF, "<EOF>", tokens.empty() ? Position{1, 1} : tokens.back().position);
    return result;
}

/// Stops the parser before it runs out of stack. The TreeReader applies the exact limit.
class DepthGuard : public antlr4::tree::ParseTreeListener {
  public:
    explicit DepthGuard(const Source& source) : source_(source) {}

    void enterEveryRule(antlr4::ParserRuleContext* rule) override {
        constexpr int kRulesPerLevel = 8;
        if (++depth_ > kRulesPerLevel * limits::kNesting) throw nested_too_deeply(source_, position_of(*rule->start));
    }
    void exitEveryRule(antlr4::ParserRuleContext* /*rule*/) override { --depth_; }
    void visitTerminal(antlr4::tree::TerminalNode* /*node*/) override {}
    void visitErrorNode(antlr4::tree::ErrorNode* /*node*/) override {}

  private:
    const Source& source_;
    int depth_ = 0;
};

std::vector<ast::Declaration> run_parser(const Source& source, const Tokens& tokens) {
    Parser parser(nullptr);
    antlr4::ListTokenSource list(for_parser(tokens, parser.getVocabulary()));
    antlr4::CommonTokenStream stream(&list);
    parser.setTokenStream(&stream);
    parser.getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(antlr4::atn::PredictionMode::SLL);
    SyntaxErrors errors(source);
    errors.watch(parser);
    DepthGuard guard(source);
    parser.addParseListener(&guard);
    return TreeReader(source, tokens).file(parser.file());
}

/// If the error is at the brace of `name(...) {`, a keyword is misspelt or a function lacks its type.
void blame_keyword(const Source& source, const Tokens& tokens, Position error) {
    for (std::size_t i = 0; i < tokens.size(); ++i) {
        const Token& name = tokens[i];
        const bool starts = i == 0 || tokens[i - 1].is_any({";", "{", "}", "else"});
        if (name.position.line != error.line || !starts || name.kind != Token::Kind::Name ||
            !token_at(tokens, i + 1).is("("))
            continue;
        const std::size_t close = closing_bracket(tokens, i + 1);
        if (!token_at(tokens, close + 1).is("{") || error < name.position || tokens[close + 1].position < error)
            continue;
        const std::string hint = suggestion(name.text, {"while", "for", "if", "switch"});
        throw InputError(
            source, name.position,
            fmt::format("'{}' is not a keyword or a macro, and as a function it would need a result type{}", name.text,
                        hint));
    }
}

/// The parser may notice a missing semicolon only some tokens into the next line. If one at the end of the line before
/// an error gets it further, this throws that cause.
void blame_semicolon(const Source& source, Tokens tokens, Dialect dialect, int error_line) {
    const auto next = std::find_if(tokens.begin(), tokens.end(),
                                   [&](const Token& token) { return token.position.line >= error_line; });
    if (next == tokens.begin() || next == tokens.end() || next[-1].is_any({";", "{"})) return;
    const Position end{next[-1].position.line, next[-1].position.column + static_cast<int>(next[-1].text.size())};
    const InputError missing(source, end, fmt::format("a semicolon is missing before '{}'", next->text));
    tokens.insert(next, {Token::Kind::Symbol, ";", end});
    try {
        run_parser(source, mark_types(source, std::move(tokens), dialect));
    } catch (const InputError& other) {
        if (other.line <= error_line) return;
    }
    throw InputError(missing);
}

}  // namespace

Tokens tokenize(const Source& source) {
    // With each byte outside ASCII masked, the lexer's indices are offsets into the text.
    const std::string& text = source.text;
    std::string ascii = text;
    std::replace_if(
        ascii.begin(), ascii.end(), [](unsigned char byte) { return byte > 0x7F; }, '\x7F');
    antlr4::ANTLRInputStream input(ascii);
    ProgramLexer lexer(&input);

    Tokens tokens;
    Position position{1, 1};
    std::size_t counted = 0;
    bool starts_line = true;
    for (auto next = lexer.nextToken(); next->getType() != antlr4::Token::EOF; next = lexer.nextToken()) {
        const std::size_t begin = next->getStartIndex();
        for (; counted < begin; ++counted) {
            if (!continues_character(text[counted])) ++position.column;
            if (text[counted] == '\n') position = {position.line + 1, 1};
        }
        if (next->getType() == ProgramLexer::OpenComment) throw InputError(source, position, "this comment never ends");
        if (next->getType() == ProgramLexer::Newline) starts_line = true;
        if (next->getType() == ProgramLexer::Newline || continues_character(text[begin])) continue;
        std::size_t end = next->getStopIndex() + 1;
        while (end < text.size() && continues_character(text[end])) ++end;
        const bool after_space = tokens.empty() || tokens.back().end < begin;
        tokens.push_back({kind_of(next->getType(), text[begin]), text.substr(begin, end - begin), position, begin, end,
                          starts_line, after_space});
        starts_line = false;
    }
    return tokens;
}

}  // namespace smr::syntax

namespace smr::ast {

Unit parse(const Source& source) {
    using namespace syntax;
    if (source.text.size() > limits::kProgramBytes) {
        throw InputError(source, {1, 1},
                         fmt::format("the program is larger than the limit of {} MiB", limits::kProgramBytes >> 20U));
    }
    Unit unit;
    unit.dialect = source.path.ends_with(".cola") ? Dialect::Seal : Dialect::C;
    unit.tokens = preprocess(source, tokenize(source), unit.dialect, unit.assumptions);
    check_brackets(source, unit.tokens);
    const Tokens unmarked = respell(source, unit.tokens, unit.dialect, unit.assumptions);
    unit.tokens = mark_types(source, unmarked, unit.dialect);

    for (const Token& token : unit.tokens) {
        if (token.is_word()) ++unit.mentions[token.text];
    }

    try {
        unit.declarations = run_parser(source, unit.tokens);
    } catch (const InputError& error) {
        blame_keyword(source, unit.tokens, {error.line, error.column});
        blame_semicolon(source, unmarked, unit.dialect, error.line);
        throw;
    }
    return unit;
}

std::string spelling(const Unit& unit, Span span, std::size_t longest) {
    std::string text;
    for (std::size_t i = span.first; i <= span.last && i < unit.tokens.size(); ++i) {
        if (text.size() > longest) return text + "...";
        if (i > span.first && unit.tokens[i].after_space) text += ' ';
        text += unit.tokens[i].text;
    }
    return text;
}

}  // namespace smr::ast
