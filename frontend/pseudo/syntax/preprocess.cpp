// The `#` lines. Headers are not read: what the standard ones declare is built in, and any other name that is missing
// is an error at its use.
#include <fmt/core.h>

#include "frontend/pseudo/syntax/macros.h"

namespace smr::syntax {
namespace {

class Preprocessor {
  public:
    Preprocessor(const Source& source, Dialect dialect) : source_(source), dialect_(dialect), macros_(source) {}

    void read(const Tokens& tokens) {
        for (auto next = tokens.begin(); next != tokens.end();) {
            auto end = next + 1;
            while (end != tokens.end() && !end->starts_line) ++end;
            if (!next->is("#")) {
                if (active()) text_.insert(text_.end(), next, end);
            } else if (dialect_ == Dialect::C && end - next > 1) {  // In seal's dialect they are for other tools.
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
        if (name.is_any({"if", "elif"})) return condition_holds(source_, macros_, name, line);
        return macros_.defined(macro_name(name, line)) != name.text.ends_with("ndef");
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
        if (!active() || name.is_any({"include", "pragma", "line", "warning"})) {
            if (active() && name.is("pragma") && token_at(line, 0).is("omp")) {
                fail(name, "omp is not supported; write 'atomic { }' or a lock");
            }
            return;
        }
        if (name.is("error")) fail(name, "was reached");
        if (!name.is_any({"define", "undef"})) {
            fail(name, "is not a directive" +
                           suggestion(name.text, {"include", "define", "undef", "pragma", "ifdef", "ifndef", "endif"}));
        }
        flush();
        macros_.undefine(macro_name(name, line));
        if (name.is("define")) macros_.define(line);
    }

    const Source& source_;
    Dialect dialect_;
    Macros macros_;
    std::vector<Group> groups_;
    Tokens text_;  ///< Read, but not yet expanded.
    Tokens output_;
};

}  // namespace

Tokens preprocess(const Source& source, const Tokens& tokens, Dialect dialect) {
    Preprocessor preprocessor(source, dialect);
    if (dialect == Dialect::C) preprocessor.read(library_for(tokens));
    preprocessor.read(tokens);
    return preprocessor.finish();
}

}  // namespace smr::syntax
