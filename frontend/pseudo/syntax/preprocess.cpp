// The `#` lines. Headers are not read: what the standard ones declare is built in, and any other name that is missing
// is an error at its use. What a header or the compiler could have changed is listed as an assumption.
#include <fmt/core.h>

#include <set>

#include "frontend/pseudo/syntax/library_types.h"
#include "frontend/pseudo/syntax/macros.h"

namespace smr::syntax {
namespace {

class Preprocessor {
  public:
    Preprocessor(const Source& source, Dialect dialect, Assumptions& assumptions)
        : source_(source), dialect_(dialect), macros_(source), assumptions_(assumptions) {}

    void read(const Tokens& tokens) {
        for (auto next = tokens.begin(); next != tokens.end();) {
            auto end = next + 1;
            while (end != tokens.end() && !end->starts_line) ++end;
            if (!next->is("#")) {
                if (active()) text_.insert(text_.end(), next, end);
            } else if (dialect_ == Dialect::C && end - next > 1) {  // In seal's dialect they are for other tools.
                // A guard or a default: `#ifndef X`, and then `#define X`.
                if (next[1].is_any({"ifndef", "if"}) && tokens.end() - end > 2 && end[1].is("define") && end->is("#") &&
                    (next[1].is("ifndef") || (end - next > 2 && next[2].is("!")))) {
                    own_names_.insert(end[2].text);
                }
                directive(next[1], {next + 2, end});
            }
            next = end;
        }
    }

    Tokens finish() {
        if (!groups_.empty()) throw InputError(source_, groups_.back().position, "this '#if' has no '#endif'");
        flush();
        return std::move(output_);
    }

  private:
    /// From an `#if` to its `#endif`.
    struct Group {
        Position position;
        bool active;
        bool settled;  ///< No later arm can be taken.
    };

    [[nodiscard]] bool active() const { return groups_.empty() || groups_.back().active; }

    void flush() {
        const Tokens expanded = macros_.expand(text_);
        output_.insert(output_.end(), expanded.begin(), expanded.end());
        text_.clear();
    }

    [[noreturn]] void fail(const Token& name, const std::string& cause) const {
        throw InputError(source_, name.position, fmt::format("'#{}' {}", name.text, cause));
    }

    [[nodiscard]] const std::string& macro_name(const Token& name, const Tokens& line) const {
        if (!token_at(line, 0).is_word()) fail(name, "needs the name of a macro");
        return line[0].text;
    }

    bool holds(const Token& name, const Tokens& line) {
        if (name.is("else")) return true;
        std::vector<std::string> unknown;
        const bool tests_name = !name.is_any({"if", "elif"});
        if (tests_name && !macros_.defined(macro_name(name, line))) unknown.push_back(line[0].text);
        const bool result = tests_name ? unknown.empty() != name.text.ends_with("ndef")
                                       : condition_holds(source_, macros_, name, line, unknown);
        for (const std::string& macro : unknown) {
            if (own_names_.contains(macro)) continue;
            assumptions_.push_back(
                {"unknown-macro", fmt::format("neither the compiler nor a header defines '{}'", macro), name.position});
        }
        return result;
    }

    /// As `<assert.h>` does each time that it is included.
    void define_assert() {
        flush();
        if (macros_.defined("NDEBUG")) {
            macros_.define(tokenize({"", "assert(...) ((void)0)"}));
        } else if (assert_is_off_) {
            macros_.undefine("assert");
        }
        assert_is_off_ = macros_.defined("NDEBUG");
    }

    void include(const Token& name, const Tokens& line) {
        std::string header;
        for (const Token& token : line) header += token.text;
        const bool known = header.size() > 2 && is_known_header(header.substr(1, header.size() - 2)) &&
                           (header[0] == '<' || header == "\"smrcheck.h\"");
        if (header == "<assert.h>" || header == "<cassert>") {
            has_assert_header_ = true;
            define_assert();
        }
        if (known) return;
        assumptions_.push_back({"unread-header",
                                fmt::format("the header {}, which was not read, changes nothing here", header),
                                name.position});
    }

    void pragma(const Token& name, const Token& what) {
        if (what.is("omp")) fail(name, "omp is not supported; write 'atomic { }' or a lock");
        if (what.is_any({"pop_macro", "weak", "redefine_extname"}))
            assumptions_.push_back({"ignored", fmt::format("'#pragma {}' changes nothing", what.text), name.position});
    }

    void directive(const Token& name, const Tokens& line) {
        if (name.is_any({"if", "ifdef", "ifndef"})) groups_.push_back({name.position, false, !active()});
        if (name.is_any({"if", "ifdef", "ifndef", "elif", "elifdef", "elifndef", "else", "endif"})) {
            if (groups_.empty()) fail(name, "has no '#if'");
            if (name.is("endif")) return groups_.pop_back();
            Group& group = groups_.back();
            group.active = !group.settled && holds(name, line);
            group.settled = group.settled || group.active;
            return;
        }
        if (!active() || name.is_any({"line", "warning"})) return;
        if (name.is("include")) return include(name, line);
        if (name.is("pragma")) return pragma(name, token_at(line, 0));
        if (name.is("error")) fail(name, "was reached");
        if (!name.is_any({"define", "undef"})) {
            fail(name, "is not a directive" +
                           suggestion(name.text, {"include", "define", "undef", "pragma", "ifdef", "ifndef", "endif"}));
        }
        flush();
        macros_.undefine(macro_name(name, line));
        if (name.is("define")) macros_.define(line);
        own_names_.insert(line[0].text);
        if (line[0].is("NDEBUG") && !has_assert_header_) define_assert();
    }

    const Source& source_;
    Dialect dialect_;
    Macros macros_;
    Assumptions& assumptions_;
    std::set<std::string> own_names_;  ///< The file itself decides whether these are macros.
    bool has_assert_header_ = false;
    bool assert_is_off_ = false;
    std::vector<Group> groups_;
    Tokens text_;  ///< Read, but not yet expanded.
    Tokens output_;
};

}  // namespace

Tokens preprocess(const Source& source, const Tokens& tokens, Dialect dialect, Assumptions& assumptions) {
    Preprocessor preprocessor(source, dialect, assumptions);
    if (dialect == Dialect::C) preprocessor.read(library_for(tokens));
    preprocessor.read(tokens);
    return preprocessor.finish();
}

}  // namespace smr::syntax
