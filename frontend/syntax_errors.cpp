// Words a syntax error, and places it where the slip is: a missing semicolon belongs to the line before the token at
// which the parser notices it.
#include "frontend/syntax_errors.h"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <vector>

namespace smr {
namespace {

/// A token type in words: its literal, or its name in the grammar as a noun.
std::string token_in_words(const antlr4::dfa::Vocabulary& vocabulary, std::size_t type) {
    if (type == antlr4::Token::EOF) return "the end of the file";
    if (std::string literal = vocabulary.getLiteralName(type); !literal.empty()) return literal;
    std::string noun;
    bool after_small = false;
    for (const unsigned char c : vocabulary.getSymbolicName(type)) {
        if (after_small && std::isupper(c) != 0) noun += ' ';
        noun += c == '_' ? ' ' : static_cast<char>(std::tolower(c));
        after_small = std::islower(c) != 0;
    }
    if (noun == "identifier") return "a name";
    return (noun.find_first_of("aeiou") == 0 ? "an " : "a ") + noun;
}

/// Empty if the parser had looked ahead, since it then knows only what it expected further back.
std::vector<std::string> expected_tokens(antlr4::Parser& parser, const antlr4::Token& offender) {
    std::vector<std::string> words;
    if (parser.getCurrentToken() != &offender) return words;
    for (const auto type : parser.getExpectedTokens().toList()) {
        words.push_back(token_in_words(parser.getVocabulary(), static_cast<std::size_t>(type)));
    }
    return words;
}

const antlr4::Token* token_before(antlr4::TokenStream& tokens, const antlr4::Token& token) {
    for (std::size_t i = token.getTokenIndex(); i-- > 0;) {
        if (tokens.get(i)->getChannel() == antlr4::Token::DEFAULT_CHANNEL) return tokens.get(i);
    }
    return nullptr;
}

Position position_after(const antlr4::Token& token) {
    Position position = position_of(token);
    position.column += static_cast<int>(token.getText().size());
    return position;
}

InputError parser_error(const Source& source, antlr4::Parser& parser, const antlr4::Token& offender) {
    const std::vector<std::string> expected = expected_tokens(parser, offender);
    const auto expects = [&](const char* word) { return std::count(expected.begin(), expected.end(), word) > 0; };
    const antlr4::Token* previous = token_before(*parser.getTokenStream(), offender);
    const bool at_end = offender.getType() == antlr4::Token::EOF;
    const std::string found = at_end ? "the end of the file" : "'" + offender.getText() + "'";

    constexpr std::size_t kFew = 5;
    if (previous != nullptr && expects("';'") && previous->getText().find_first_of(";{}:") != 0 &&
        (previous->getLine() < offender.getLine() || expected.size() == 1 || found == "'}'")) {
        return {source, position_after(*previous), "a semicolon is missing before " + found};
    }
    const Position position = at_end && previous != nullptr ? position_after(*previous) : position_of(offender);
    if (at_end && expects("'}'")) return {source, position, "a '}' is missing at the end of the file"};
    if (expected.empty() || expected.size() > kFew) {
        if (at_end) return {source, position, "the file ends too early"};
        const std::string after = previous == nullptr ? "" : " after '" + previous->getText() + "'";
        return {source, position, fmt::format("{} is not expected{}", found, after)};
    }
    std::string list = expected[0];
    for (std::size_t i = 1; i < expected.size(); ++i) list += (i + 1 == expected.size() ? " or " : ", ") + expected[i];
    return {source, position, fmt::format("expected {}, but found {}", list, found)};
}

}  // namespace

Position position_of(const antlr4::Token& token) {
    return {static_cast<int>(token.getLine()), static_cast<int>(token.getCharPositionInLine()) + 1};
}

void SyntaxErrors::watch(antlr4::Recognizer& recognizer) {
    recognizer.removeErrorListeners();
    recognizer.addErrorListener(this);
}

void SyntaxErrors::syntaxError(antlr4::Recognizer* recognizer, antlr4::Token* offender, std::size_t line,
                               std::size_t column, const std::string& /*message*/, std::exception_ptr /*exception*/) {
    if (auto* parser = dynamic_cast<antlr4::Parser*>(recognizer)) throw parser_error(source_, *parser, *offender);
    auto& lexer = dynamic_cast<antlr4::Lexer&>(*recognizer);
    const std::size_t start = lexer.tokenStartCharIndex;
    const std::string character = lexer.getInputStream()->getText(antlr4::misc::Interval(start, start));
    throw InputError(source_, {static_cast<int>(line), static_cast<int>(column) + 1},
                     fmt::format("the character '{}' is not expected here", lexer.getErrorDisplay(character)));
}

}  // namespace smr
