// Small questions about tokens that several passes ask.
#include "frontend/pseudo/syntax/tokens.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <optional>

#include "frontend/limits.h"

namespace smr::syntax {
namespace {

std::int64_t character_value(std::string_view literal) {
    if (literal[1] != '\\') return literal[1];
    if (literal[2] >= '0' && literal[2] <= '7') return literal[2] - '0';
    const std::size_t known = std::string_view("abtnvfreE").find(literal[2]);
    return known == std::string_view::npos ? literal[2] : std::string_view("\a\b\t\n\v\f\r\x1B\x1B")[known];
}

}  // namespace

bool Token::is_any(std::initializer_list<std::string_view> spellings) const {
    return std::find(spellings.begin(), spellings.end(), text) != spellings.end();
}

const Token& token_at(const Tokens& tokens, std::size_t index) {
    static const Token kNone;
    return index < tokens.size() ? tokens[index] : kNone;
}

std::size_t closing_bracket(const Tokens& tokens, std::size_t open) {
    int depth = 0;
    for (std::size_t i = open; i < tokens.size(); ++i) {
        if (tokens[i].is_any({"(", "[", "{"})) ++depth;
        if (tokens[i].is_any({")", "]", "}"}) && --depth == 0) return i;
    }
    return tokens.size();
}

void check_brackets(const Source& source, const Tokens& tokens) {
    struct Open {
        Position position;
        int indentation;
    };
    std::vector<Open> open;
    std::optional<Position> suspect;  // the first brace that is closed further left than its own line begins
    Position line_start;
    int depth = 0;
    for (const Token& token : tokens) {
        if (token.is_any({"(", "[", "{"}) && ++depth > limits::kNesting)
            throw nested_too_deeply(source, token.position);
        if (token.is_any({")", "]", "}"}) && depth > 0) --depth;
        if (token.position.line != line_start.line) line_start = token.position;
        if (token.is("{")) open.push_back({token.position, line_start.column});
        if (!token.is("}") || open.empty()) continue;
        if (!suspect && token.position.column < open.back().indentation && open.size() > 1 &&
            token.position.column == open[open.size() - 2].indentation) {
            suspect = open.back().position;
        }
        open.pop_back();
    }
    if (!open.empty()) throw InputError(source, suspect.value_or(open.back().position), "this '{' is never closed");
}

InputError nested_too_deeply(const Source& source, Position position) {
    return {source, position, fmt::format("this is nested deeper than the limit of {} levels", limits::kNesting)};
}

std::int64_t number_value(const Source& source, const Token& token) {
    const auto refuse = [&](const char* why) {
        return InputError(source, token.position, fmt::format("'{}' {}", token.text, why));
    };
    if (token.text[0] == '\'') return character_value(token.text);
    if (token.text.find('.') != std::string::npos) throw refuse("is not supported: numbers are integers");
    std::string digits = token.text.substr(0, token.text.find_last_not_of("uUlLzZ") + 1);
    std::erase(digits, '\'');
    int base = digits[0] == '0' ? 8 : 10;
    if (base == 8 && digits.find_first_of("xXbB") == 1) {
        base = digits[1] == 'x' || digits[1] == 'X' ? 16 : 2;
        digits.erase(0, 2);
    }
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, base);
    // An unsigned number such as 0xFFFFFFFFFFFFFFFE is held as the negative one with those bits.
    const bool is_signed = base == 10 && token.text.find_first_of("uU") == std::string::npos;
    if (error == std::errc::result_out_of_range || (is_signed && value > std::numeric_limits<std::int64_t>::max())) {
        throw refuse("is too large: a constant has at most 64 bits");
    }
    if (error != std::errc() || end != digits.data() + digits.size()) throw refuse("is not a number");
    return static_cast<std::int64_t>(value);
}

}  // namespace smr::syntax
