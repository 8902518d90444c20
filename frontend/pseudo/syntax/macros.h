// Macros as in C, with `#`, `##` and `__VA_ARGS__`, and the conditions of `#if`.
#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "frontend/pseudo/syntax/tokens.h"

namespace smr::syntax {

class Macros {
  public:
    explicit Macros(const Source& source) : source_(source) {}

    /// `line` is what follows `#define`.
    void define(const Tokens& line);
    void undefine(const std::string& name) { macros_.erase(name); }
    [[nodiscard]] bool defined(const std::string& name) const { return macros_.contains(name); }

    Tokens expand(const Tokens& tokens);

  private:
    struct Macro {
        std::optional<std::vector<std::string>> parameters;
        bool variadic = false;
        Tokens body;
        bool active = false;
    };
    /// Tokens still to be read, last first. A macro stays active until all that it produced has been read.
    struct Pending {
        Tokens tokens;
        Macro* macro = nullptr;
    };
    using Input = std::vector<Pending>;

    static const Token* peek(Input& input);
    Token take(Input& input);
    /// Extends the bytes of `name` over them.
    std::vector<Tokens> take_arguments(Input& input, Token& name, const Macro& macro);
    Tokens substitute(const Token& name, const Macro& macro, const std::vector<Tokens>& arguments);
    void paste(Token& left, const Token& right) const;
    void count(std::size_t tokens, Position position);

    const Source& source_;
    std::unordered_map<std::string, Macro> macros_;
    std::size_t produced_ = 0;
    int depth_ = 0;
};

/// Whether the condition after `directive`, an `#if` or `#elif`, holds. The names in it that are no macros, and so
/// count as 0, are added to `unknown`.
bool condition_holds(const Source& source, Macros& macros, const Token& directive, const Tokens& line,
                     std::vector<std::string>& unknown);

/// The declarations and macros of system headers that a program uses without defining them, such as Linux's lists.
Tokens library_for(const Tokens& program);

}  // namespace smr::syntax
