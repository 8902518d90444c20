// The value of the condition of an `#if`, in 64-bit arithmetic as in C.
#include "frontend/limits.h"
#include "frontend/syntax/macros.h"
#include "frontend/syntax/operators.h"

namespace smr::syntax {
namespace {

class Condition {
  public:
    Condition(const Source& source, Position position, Tokens tokens)
        : source_(source), position_(position), tokens_(std::move(tokens)) {}

    bool holds() {
        const std::int64_t value = choice();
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

    std::int64_t choice() {
        const std::int64_t test = chain(kAssignmentLevel + 1);
        if (!accept("?")) return test;
        const std::int64_t first = choice();
        if (!accept(":")) fail();
        const std::int64_t second = choice();
        return test != 0 ? first : second;
    }

    std::int64_t chain(int level) {
        std::int64_t left = operand();
        while (precedence(token_at(tokens_, next_).text) >= level) {
            const std::string& op = tokens_[next_++].text;
            left = apply(op, left, chain(precedence(op) + 1));
        }
        return left;
    }

    std::int64_t operand() {
        if (accept("!")) return operand() == 0 ? 1 : 0;
        if (accept("-")) return apply("-", 0, operand());
        if (accept("~")) return ~operand();
        if (accept("+")) return operand();
        if (accept("(")) {
            const std::int64_t value = choice();
            if (!accept(")")) fail();
            return value;
        }
        const Token& token = token_at(tokens_, next_++);
        if (token.kind == Token::Kind::Number) return number_value(source_, token);
        if (!token.is_word()) fail();
        // A query such as __has_feature(x) is false, like any name that is no macro.
        if (token_at(tokens_, next_).is("(")) next_ = closing_bracket(tokens_, next_) + 1;
        return token.is("true") ? 1 : 0;
    }

    [[nodiscard]] std::int64_t apply(const std::string& op, std::int64_t a, std::int64_t b) const {
        const auto x = static_cast<std::uint64_t>(a);
        const auto y = static_cast<std::uint64_t>(b);
        if (op == "/" || op == "%") {
            if (b <= 0) fail();
            return op == "/" ? a / b : a % b;
        }
        const std::initializer_list<std::pair<std::string_view, std::uint64_t>> results = {{"+", x + y},
                                                                                           {"-", x - y},
                                                                                           {"*", x * y},
                                                                                           {"&", x & y},
                                                                                           {"|", x | y},
                                                                                           {"^", x ^ y},
                                                                                           {"<", a < b},
                                                                                           {">", a > b},
                                                                                           {"<=", a <= b},
                                                                                           {">=", a >= b},
                                                                                           {"==", a == b},
                                                                                           {"!=", a != b},
                                                                                           {"<<", x << (y % 64)},
                                                                                           {">>", a >> (y % 64)},
                                                                                           {"&&", a != 0 && b != 0},
                                                                                           {"||", a != 0 || b != 0}};
        for (const auto& [name, result] : results) {
            if (name == op) return static_cast<std::int64_t>(result);
        }
        fail();
    }

    const Source& source_;
    Position position_;
    Tokens tokens_;
    std::size_t next_ = 0;
};

}  // namespace

bool condition_holds(const Source& source, Macros& macros, const Token& directive, const Tokens& line) {
    Tokens tokens;
    for (std::size_t i = 0; i < line.size(); ++i) {
        tokens.push_back(line[i]);
        if (!line[i].is("defined")) continue;
        const bool bracketed = token_at(line, i + 1).is("(");
        tokens.back().kind = Token::Kind::Number;
        tokens.back().text = macros.defined(token_at(line, i + (bracketed ? 2 : 1)).text) ? "1" : "0";
        i += bracketed ? 3 : 1;
    }
    tokens = macros.expand(tokens);
    if (tokens.size() > std::size_t{4} * limits::kNesting) throw nested_too_deeply(source, directive.position);
    return Condition(source, directive.position, std::move(tokens)).holds();
}

}  // namespace smr::syntax
