// A program as tokens, and the passes that prepare them for the parser, in the order in which they run.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "frontend/ir.h"
#include "frontend/source.h"

namespace smr::syntax {

enum class Dialect : std::uint8_t { C, Seal };

struct Token {
    enum class Kind : std::uint8_t { Name, TypeName, Keyword, Number, String, Symbol, Stray };

    Kind kind = Kind::Symbol;
    std::string text;
    Position position;      ///< For a token from the body of a macro, that of the macro's use.
    std::size_t begin = 0;  ///< Its bytes in the source; all tokens from one use of a macro have those of the use.
    std::size_t end = 0;
    bool starts_line = false;
    bool after_space = false;
    bool qualified = false;    ///< A namespace or a bare `::` stood before it.
    bool in_std = false;       ///< That namespace is `std`.
    bool ghost = false;        ///< The word `ghost` stood before it.
    bool type_stable = false;  ///< The attribute `[[type_stable]]` stood before it.

    bool spent = false;  ///< It names a macro, but turned up in that macro's own expansion.

    [[nodiscard]] bool is_word() const { return kind <= Kind::Keyword; }
    [[nodiscard]] bool is(std::string_view spelling) const { return text == spelling; }
    [[nodiscard]] bool is_any(std::initializer_list<std::string_view> spellings) const;
};

using Tokens = std::vector<Token>;
using Assumptions = std::vector<ir::Assumption>;

/// Splits a text into tokens. No word is a TypeName yet.
Tokens tokenize(const Source& source);

/// Obeys the `#` lines and expands macros.
Tokens preprocess(const Source& source, const Tokens& tokens, Dialect dialect, Assumptions& assumptions);

/// Puts one spelling in the place of its synonyms, drops words that do not bear on a run, and refuses by name the
/// constructs that the grammar does not have.
Tokens respell(const Source& source, const Tokens& tokens, Dialect dialect, Assumptions& assumptions);

/// Throws InputError if brackets are nested too deeply, or a brace is left open, which the parser would notice only
/// much further down.
void check_brackets(const Source& source, const Tokens& tokens);

/// Marks the names that stand for types, which C's grammar cannot do without.
Tokens mark_types(const Source& source, Tokens tokens, Dialect dialect);

/// The token at an index, or an empty one beyond either end.
const Token& token_at(const Tokens& tokens, std::size_t index);

/// The index of the bracket that closes the one at `open`, or the number of tokens.
std::size_t closing_bracket(const Tokens& tokens, std::size_t open);

InputError nested_too_deeply(const Source& source, Position position);

/// The value of a Number token. Throws InputError.
std::int64_t number_value(const Source& source, const Token& token);

}  // namespace smr::syntax
