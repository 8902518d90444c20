// One pass over the characters. What is not closed runs to the end of its line, or of the file for a comment.
#include "frontend/clang/compile/words.h"

#include <algorithm>
#include <cctype>

namespace smr::compiled {
namespace {

bool is_word_character(char c) { return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_'; }

/// How long the comment, literal, word or single character at the start of the text is.
std::size_t length_of_first(std::string_view text) {
    const auto through = [&](std::string_view end) {
        const std::size_t at = text.find(end, 2);
        return at == std::string_view::npos ? text.size() : at + end.size();
    };
    if (text.starts_with("//")) return std::min(text.find('\n'), text.size());
    if (text.starts_with("/*")) return through("*/");
    if (text.starts_with("::") || text.starts_with("\\\n")) return 2;
    std::size_t length = 1;
    if (text[0] == '"' || text[0] == '\'') {
        while (length < text.size() && text[length] != text[0] && text[length] != '\n') {
            length += text[length] == '\\' ? 2 : 1;
        }
        return std::min(length < text.size() && text[length] == '\n' ? length : length + 1, text.size());
    }
    if (!is_word_character(text[0])) return 1;
    const bool is_number = !is_identifier(text);
    while (length < text.size() && (is_word_character(text[length]) || (is_number && text[length] == '\''))) ++length;
    return length;
}

/// The first word from `at` on, outside angle brackets, that opens parameters or shows that there are none.
std::size_t end_of_head(const std::vector<Token>& words, std::size_t at) {
    for (int depth = 0; at < words.size(); ++at) {
        const std::string_view word = words[at].text;
        depth += static_cast<int>(word == "<") - static_cast<int>(word == ">");
        if (word == ";" || word == "{" || (depth == 0 && (word == "(" || word == "=" || word == "static"))) break;
    }
    return at;
}

}  // namespace

bool is_identifier(std::string_view word) {
    return !word.empty() && is_word_character(word[0]) && std::isdigit(static_cast<unsigned char>(word[0])) == 0;
}

std::vector<Token> words_of(std::string_view text, bool directives) {
    std::vector<Token> words;
    int line = 1;
    bool in_directive = false;
    while (!text.empty()) {
        const std::string_view first = text.substr(0, length_of_first(text));
        text.remove_prefix(first.size());
        in_directive = first == "#" || (in_directive && first != "\n");
        const bool skipped = std::isspace(static_cast<unsigned char>(first[0])) != 0 || first[0] == '"' ||
                             first[0] == '\'' || first[0] == '\\' || (first[0] == '/' && first.size() > 1);
        if (!skipped && (directives || !in_directive)) words.push_back({first, line});
        line += static_cast<int>(std::ranges::count(first, '\n'));
    }
    return words;
}

int line_of(const std::vector<Token>& words, const std::vector<std::string_view>& phrase) {
    const auto found = std::search(words.begin(), words.end(), phrase.begin(), phrase.end(),
                                   [](const Token& word, std::string_view wanted) { return word.text == wanted; });
    return found == words.end() ? 0 : found->line;
}

std::vector<Token> functions_on_demand(const std::vector<Token>& words) {
    std::vector<Token> names;
    for (std::size_t start = 0; start + 1 < words.size(); ++start) {
        const bool is_inline = words[start].text == "inline" && (start == 0 || words[start - 1].text != "static");
        if (!is_inline && (words[start].text != "template" || words[start + 1].text != "<")) continue;
        const std::size_t open = end_of_head(words, start);
        const bool is_named = open < words.size() && words[open].text == "(" && is_identifier(words[open - 1].text);
        if (is_named && !words[open - 1].text.starts_with("__") && words[open - 1].text != "operator")
            names.push_back(words[open - 1]);
    }
    return names;
}

}  // namespace smr::compiled
