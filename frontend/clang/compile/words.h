// A rough reading of C or C++ as words and marks, to choose what Clang is given. No verdict rests on it.
#pragma once

#include <string_view>
#include <vector>

namespace smr::compiled {

struct Token {
    std::string_view text;  ///< An identifier, a number, `::`, or one other character. It is part of the file's text.
    int line = 0;
};

/// Without comments and literals. Without `directives`, also without the lines of the preprocessor.
std::vector<Token> words_of(std::string_view text, bool directives = true);

bool is_identifier(std::string_view word);

/// The line at which these words first stand in a row, or 0.
int line_of(const std::vector<Token>& words, const std::vector<std::string_view>& phrase);

/// The names of the function templates, and of the `inline` functions that are not `static`. Clang emits those only
/// where they are used.
std::vector<Token> functions_on_demand(const std::vector<Token>& words);

}  // namespace smr::compiled
