// The value of the condition of an `#if`, in 64-bit arithmetic as in C.
#include <compare>

#include "frontend/limits.h"
#include "frontend/pseudo/syntax/library_types.h"
#include "frontend/pseudo/syntax/macros.h"
#include "frontend/pseudo/syntax/operators.h"

namespace smr::syntax {
namespace {

struct Integer {
    std::int64_t value = 0;
    bool is_unsigned = false;
};

/// What the standard headers and the compiler say of the machine's numbers.
std::optional<Integer> machine_constant(const std::string& name) {
    static const std::map<std::string, std::int64_t> kSizes = {
        {"CHAR_BIT", 8},       {"__CHAR_BIT__", 8},    {"__WORDSIZE", 64},        {"BITS_PER_LONG", 64},
        {"__SIZEOF_INT__", 4}, {"__SIZEOF_LONG__", 8}, {"__SIZEOF_POINTER__", 8}, {"__SIZEOF_SIZE_T__", 8}};
    if (const auto size = kSizes.find(name); size != kSizes.end()) return Integer{size->second};
    const auto found = integer_limits().find(name);
    if (found == integer_limits().end()) return std::nullopt;
    const auto [bits, is_unsigned, greatest] = found->second;
    const auto most = static_cast<std::int64_t>(~std::uint64_t{0} >> (64 - bits + (is_unsigned ? 0 : 1)));
    return Integer{greatest ? most : -most - 1, is_unsigned && bits >= 32};
}

class Condition {
  public:
    Condition(const Source& source, Position position, Tokens tokens, std::vector<std::string>& unknown)
        : source_(source), position_(position), tokens_(std::move(tokens)), unknown_(unknown) {}

    bool holds() {
        const std::int64_t value = choice().value;
        if (next_ != tokens_.size()) fail();
        return value != 0;
    }

  private:
    [[noreturn]] void fail() const {
        throw InputError(source_, position_, "this condition is not an expression of integer constants and macros");
    }

    bool accept(std::string_view text) {
        if (!token_at(tokens_, next_).is(text)) return false;
        ++next_;
        return true;
    }

    Integer choice() {
        const Integer test = chain(kAssignmentLevel + 1);
        if (!accept("?")) return test;
        const Integer first = choice();
        if (!accept(":")) fail();
        const Integer second = choice();
        return {test.value != 0 ? first.value : second.value, first.is_unsigned || second.is_unsigned};
    }

    Integer chain(int level) {
        Integer left = operand();
        while (precedence(token_at(tokens_, next_).text) >= level) {
            const std::string& op = tokens_[next_++].text;
            left = apply(op, left, chain(precedence(op) + 1));
        }
        return left;
    }

    Integer operand() {
        if (accept("!")) return apply("==", {0}, operand());
        if (accept("-")) return apply("-", {0}, operand());
        if (accept("~")) return apply("^", {-1}, operand());
        if (accept("+")) return operand();
        if (accept("(")) {
            const Integer value = choice();
            if (!accept(")")) fail();
            return value;
        }
        const Token& token = token_at(tokens_, next_++);
        if (token.kind == Token::Kind::Number) {
            const std::int64_t value = number_value(source_, token);
            return {value, token.text[0] != '\'' && (value < 0 || token.text.find_first_of("uU") != std::string::npos)};
        }
        if (!token.is_word()) fail();
        if (const std::optional<Integer> known = machine_constant(token.text)) return *known;
        if (!token.is_any({"true", "false"})) unknown_.push_back(token.text);
        // A query such as __has_feature(x) is false, like any name that is no macro.
        if (token_at(tokens_, next_).is("(")) next_ = closing_bracket(tokens_, next_) + 1;
        return {token.is("true") ? 1 : 0};
    }

    [[nodiscard]] Integer apply(const std::string& op, Integer left, Integer right) const {
        const bool is_unsigned = left.is_unsigned || (right.is_unsigned && op != "<<" && op != ">>");
        const std::int64_t a = left.value;
        const std::int64_t b = right.value;
        const auto x = static_cast<std::uint64_t>(a);
        const auto y = static_cast<std::uint64_t>(b);
        if (op == "/" || op == "%") {
            if (b <= 0) fail();
            if (is_unsigned) return {static_cast<std::int64_t>(op == "/" ? x / y : x % y), true};
            return {op == "/" ? a / b : a % b};
        }
        const std::initializer_list<std::pair<std::string_view, std::uint64_t>> numbers = {
            {"+", x + y},          {"-", x - y},
            {"*", x * y},          {"&", x & y},
            {"|", x | y},          {"^", x ^ y},
            {"<<", x << (y % 64)}, {">>", is_unsigned ? x >> (y % 64) : static_cast<std::uint64_t>(a >> (y % 64))}};
        for (const auto& [name, result] : numbers) {
            if (name == op) return {static_cast<std::int64_t>(result), is_unsigned};
        }
        const auto order = is_unsigned ? x <=> y : a <=> b;
        const std::initializer_list<std::pair<std::string_view, bool>> truths = {
            {"<", order < 0}, {">", order > 0}, {"<=", order <= 0},       {">=", order >= 0},
            {"==", a == b},   {"!=", a != b},   {"&&", a != 0 && b != 0}, {"||", a != 0 || b != 0}};
        for (const auto& [name, result] : truths) {
            if (name == op) return {result ? 1 : 0};
        }
        fail();
    }

    const Source& source_;
    Position position_;
    Tokens tokens_;
    std::vector<std::string>& unknown_;
    std::size_t next_ = 0;
};

}  // namespace

bool condition_holds(const Source& source, Macros& macros, const Token& directive, const Tokens& line,
                     std::vector<std::string>& unknown) {
    Tokens tokens;
    for (std::size_t i = 0; i < line.size(); ++i) {
        tokens.push_back(line[i]);
        if (!line[i].is("defined")) continue;
        const bool bracketed = token_at(line, i + 1).is("(");
        tokens.back().kind = Token::Kind::Number;
        const std::string& name = token_at(line, i + (bracketed ? 2 : 1)).text;
        tokens.back().text = macros.defined(name) ? "1" : "0";
        if (!macros.defined(name)) unknown.push_back(name);
        i += bracketed ? 3 : 1;
    }
    tokens = macros.expand(tokens);
    if (tokens.size() > std::size_t{4} * limits::kNesting) throw nested_too_deeply(source, directive.position);
    return Condition(source, directive.position, std::move(tokens), unknown).holds();
}

}  // namespace smr::syntax
