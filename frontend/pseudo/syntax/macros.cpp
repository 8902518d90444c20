// Macro expansion. Tokens of a macro's body take the position of its use, so that traces show the user's line.
#include "frontend/pseudo/syntax/macros.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "frontend/limits.h"

namespace smr::syntax {

void Macros::define(const Tokens& line) {
    Macro macro;
    std::size_t at = 1;
    if (token_at(line, at).is("(") && !line[at].after_space) {
        macro.parameters.emplace();
        for (++at; !token_at(line, at).is(")"); ++at) {
            const Token& token = token_at(line, at);
            if (token.is_word()) {
                macro.parameters->push_back(token.text);
            } else if (token.is("...")) {
                macro.variadic = true;
                if (!line[at - 1].is_word()) macro.parameters->emplace_back("__VA_ARGS__");
            } else if (!token.is(",")) {
                throw InputError(source_, line[0].position,
                                 fmt::format("the parameters of '{}' are not closed", line[0].text));
            }
        }
        ++at;
    }
    macro.body.assign(line.begin() + static_cast<std::ptrdiff_t>(at), line.end());
    macros_[line[0].text] = std::move(macro);
}

void Macros::count(std::size_t tokens, Position position) {
    produced_ += tokens;
    if (produced_ > limits::kTokens) {
        throw InputError(source_, position,
                         fmt::format("the program, with its macros expanded, is longer than the limit of {} tokens",
                                     limits::kTokens));
    }
}

const Token* Macros::peek(Input& input) {
    while (!input.empty() && input.back().tokens.empty()) {
        if (input.back().macro != nullptr) input.back().macro->active = false;
        input.pop_back();
    }
    return input.empty() ? nullptr : &input.back().tokens.back();
}

Token Macros::take(Input& input) {
    Token token = std::move(input.back().tokens.back());
    input.back().tokens.pop_back();
    count(1, token.position);
    return token;
}

std::vector<Tokens> Macros::take_arguments(Input& input, Token& name, const Macro& macro) {
    const std::size_t wanted = macro.parameters->size();
    std::vector<Tokens> arguments(1);
    take(input);
    for (int depth = 0;;) {
        if (peek(input) == nullptr) {
            throw InputError(source_, name.position, fmt::format("the arguments of '{}' are not closed", name.text));
        }
        Token token = take(input);
        name.end = std::max(name.end, token.end);
        if (token.is("(")) ++depth;
        if (token.is(")") && depth-- == 0) break;
        if (token.is(",") && depth == 0 && !(macro.variadic && arguments.size() == wanted)) {
            arguments.emplace_back();
        } else {
            arguments.back().push_back(std::move(token));
        }
    }
    if (wanted == 0 && arguments.size() == 1 && arguments[0].empty()) arguments.clear();
    if (macro.variadic && arguments.size() + 1 == wanted) arguments.emplace_back();
    if (arguments.size() != wanted) {
        throw InputError(source_, name.position,
                         fmt::format("the macro '{}' takes {} argument{}, not {}", name.text, wanted,
                                     wanted == 1 ? "" : "s", arguments.size()));
    }
    return arguments;
}

void Macros::paste(Token& left, const Token& right) const {
    constexpr std::size_t kLongest = 1000;
    const std::string text = left.text + right.text;
    const Tokens joined = text == "/*" || text.size() > kLongest ? Tokens{} : tokenize({source_.path, text});
    if (joined.size() != 1 || joined[0].text != text) {
        throw InputError(source_, left.position, fmt::format("'##' cannot join '{}' and '{}'", left.text, right.text));
    }
    left.kind = joined[0].kind;
    left.text = text;
    left.spent = false;
}

Tokens Macros::substitute(const Token& name, const Macro& macro, const std::vector<Tokens>& arguments) {
    const auto argument_for = [&](const Token& token) -> const Tokens* {
        for (std::size_t i = 0; i < arguments.size(); ++i) {
            if ((*macro.parameters)[i] == token.text) return &arguments[i];
        }
        return nullptr;
    };
    Tokens result;
    bool left_is_empty = true;
    for (std::size_t i = 0; i < macro.body.size(); ++i) {
        Token token = macro.body[i];
        token.position = name.position;
        if (token.is("##")) continue;
        const bool pasted = token_at(macro.body, i - 1).is("##");
        Tokens piece = {token};
        if (token.is("#") && argument_for(token_at(macro.body, i + 1)) != nullptr) {
            // Strings have no value in the language, so the text does not matter.
            piece[0].kind = Token::Kind::String;
            piece[0].text = '"' + macro.body[++i].text + '"';
        } else if (const Tokens* argument = argument_for(token)) {
            piece = pasted || token_at(macro.body, i + 1).is("##") ? *argument : expand(*argument);
            if (!piece.empty()) piece[0].after_space = token.after_space;
        }
        count(1, name.position);
        const bool was_empty = std::exchange(left_is_empty, piece.empty() && (!pasted || left_is_empty));
        if (pasted && !was_empty && result.back().is(",")) {  // GNU's `, ## __VA_ARGS__`
            if (piece.empty()) result.pop_back();
            left_is_empty = piece.empty();
        } else if (pasted && !was_empty && !piece.empty()) {
            paste(result.back(), piece[0]);
            piece.erase(piece.begin());
        }
        result.insert(result.end(), piece.begin(), piece.end());
        if (result.size() > limits::kTokens) count(result.size(), name.position);
    }
    for (Token& token : result) {
        token.begin = name.begin;
        token.end = name.end;
    }
    if (!result.empty()) result[0].after_space = name.after_space;
    return result;
}

Tokens Macros::expand(const Tokens& tokens) {
    if (tokens.empty()) return {};
    if (++depth_ > limits::kNesting) throw nested_too_deeply(source_, tokens[0].position);
    Tokens output;
    Input input = {{{tokens.rbegin(), tokens.rend()}}};
    while (peek(input) != nullptr) {
        Token token = take(input);
        const auto found = token.is_word() && !token.spent ? macros_.find(token.text) : macros_.end();
        Macro* macro = found == macros_.end() ? nullptr : &found->second;
        token.spent = token.spent || (macro != nullptr && macro->active);
        if (macro == nullptr || token.spent ||
            (macro->parameters && (peek(input) == nullptr || !peek(input)->is("(")))) {
            output.push_back(std::move(token));
            continue;
        }
        Tokens body =
            substitute(token, *macro, macro->parameters ? take_arguments(input, token, *macro) : std::vector<Tokens>{});
        std::reverse(body.begin(), body.end());
        macro->active = true;
        input.push_back({std::move(body), macro});
    }
    --depth_;
    return output;
}

}  // namespace smr::syntax
