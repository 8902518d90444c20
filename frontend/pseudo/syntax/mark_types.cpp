// Tells type names from other names. Scopes are not known yet, so a name counts as a type where its neighbours allow
// nothing else, which lets a misspelt type be reported as such, or where the file declares it as a type and no
// variable or function shares the name. That keeps `struct node *node` working.
#include <fmt/core.h>

#include <unordered_set>

#include "frontend/limits.h"
#include "frontend/pseudo/syntax/library_types.h"
#include "frontend/pseudo/syntax/tokens.h"

namespace smr::syntax {
namespace {

class TypeMarker {
  public:
    TypeMarker(const Source& source, Tokens tokens, Dialect dialect)
        : source_(source), in_(std::move(tokens)), dialect_(dialect) {}

    Tokens run() {
        collect_types();
        for (std::size_t i = 0; i < in_.size(); ++i) {
            if (in_[i].kind == Token::Kind::Name) classify(i);
            const std::size_t first = i;
            if (!is_redundant(i)) {
                emit(i);
            } else if (i + 1 < in_.size()) {
                in_[i + 1].ghost = in_[first].ghost;
            }
        }
        return std::move(out_);
    }

  private:
    /// What a pair of brackets holds.
    enum class Bracket : std::uint8_t { Block, Namespace, Record, Parameters, Expression };

    [[nodiscard]] const Token& at(std::size_t i) const { return token_at(in_, i); }
    [[nodiscard]] const Token& last(std::size_t back = 0) const { return token_at(out_, out_.size() - 1 - back); }
    static bool is_qualifier(const Token& token) {
        return token.is_any({"const", "constexpr", "static", "inline", "extern", "thread_local", "typedef", "_Atomic"});
    }
    static bool is_tag(const Token& token) { return token.is_any({"struct", "class", "enum", "typename"}); }

    void collect_types() {
        for (const auto& [name, type] : library_types()) {
            (type < LibraryType::Atomic ? types_ : templates_).emplace(name);
        }
        std::vector<int> typedefs;  // the depth of each one that is open
        int depth = 0;
        bool in_template = false;
        for (std::size_t i = 0; i < in_.size(); ++i) {
            const Token& token = in_[i];
            depth += token.is_any({"(", "[", "{"}) ? 1 : 0;
            depth -= token.is_any({")", "]", "}"}) ? 1 : 0;
            if (token.is("typedef")) typedefs.push_back(depth);
            in_template = token.is("template") || (in_template && !token.is_any({"{", ";"}));
            const bool in_typedef = !typedefs.empty() && typedefs.back() == depth;
            if (in_typedef && token.is(";")) typedefs.pop_back();
            if (token.kind != Token::Kind::Name) continue;
            if (in_typedef && at(i + 1).is_any({";", ",", "["})) defined_here_.insert(i);
            if (defined_here_.contains(i) || is_tag(at(i - 1)) || at(i - 1).is("using")) types_.insert(token.text);
            if (in_template && is_tag(at(i - 1)) && at(i + 1).is_any({"{", ";"})) templates_.insert(token.text);
        }
    }

    /// The index after the template arguments that open at `i`, or `i` if there are none.
    [[nodiscard]] std::size_t after_arguments(std::size_t i) const {
        constexpr std::size_t kLongest = 64;
        int depth = 0;
        for (std::size_t j = i; at(i).is("<") && j < i + kLongest; ++j) {
            if (at(j).is("<")) ++depth;
            if (at(j).is_any({">", ">>"})) depth -= static_cast<int>(at(j).text.size());
            if (depth <= 0) return j + 1;
            if (!at(j).is_word() && at(j).kind != Token::Kind::Number &&
                !at(j).is_any({"<", ">", ">>", "*", ",", "::"}))
                break;
        }
        return i;
    }

    [[nodiscard]] bool starts_declaration() const {
        if (out_.empty() || is_qualifier(last()) || (last().is("(") && last(1).is("for"))) return true;
        const Bracket around = brackets_.empty() ? Bracket::Block : brackets_.back();
        if (around == Bracket::Parameters) return last().is_any({"(", ","});
        return around != Bracket::Expression &&
               (last().is_any({";", "{", "}"}) || (last().is(":") && !in_conditional_));
    }

    /// Whether the tokens before would make the next name the one that is declared.
    [[nodiscard]] bool follows_type() const {
        std::size_t back = 0;
        while (back < limits::kNesting && last(back).is_any({"*", "&", "&&", "const", "_Atomic"})) ++back;
        return last(back).kind == Token::Kind::TypeName || out_.size() - back == type_end_ ||
               last(back).is_any({"void", "bool", "char", "short", "int", "long", "signed", "unsigned", "auto"});
    }

    [[nodiscard]] bool is_type(std::size_t i) const {
        const Token& token = in_[i];
        if (is_tag(at(i - 1)) || (last().kind == Token::Kind::Keyword && last().is_any({"new", "using"}))) return true;
        if (last().is_any({".", "->", "goto", "namespace"}) || defined_here_.contains(i)) return false;
        const std::size_t end = after_arguments(i + 1);
        if (at(end).is("::")) return true;
        if (follows_type() || last().is("&")) return false;
        if (open_arguments_ > 0 && types_.contains(token.text)) return true;
        const bool known = (types_.contains(token.text) && !variables_.contains(token.text)) ||
                           (templates_.contains(token.text) && at(i + 1).is("<"));
        if (known) return !at(end).is_any({"=", "->", ".", "["});
        return heads_declarator(token, end);
    }

    /// Whether the tokens from `end` on can only follow a type.
    [[nodiscard]] bool heads_declarator(const Token& name, std::size_t end) const {
        const bool is_type_too = types_.contains(name.text);
        if (variables_.contains(name.text) && !is_type_too) return false;
        std::size_t next = end;
        while (next < end + limits::kNesting && at(next).is_any({"*", "&", "const"})) ++next;
        if (next > end && at(next).is_any({")", ",", ">", ">>"})) return true;
        if (at(next).kind != Token::Kind::Name || !starts_declaration()) return false;
        // A name at the end of its line may just lack its semicolon.
        if (next == end) return is_type_too || at(next).position.line == name.position.line;
        return at(next + 1).is_any({"=", ";", ",", "[", "(", ")", "{", ":", "::"});
    }

    void classify(std::size_t i) {
        Token& token = in_[i];
        const bool declared = follows_type();
        if (is_type(i)) {
            token.kind = Token::Kind::TypeName;
        } else if (declared && !defined_here_.contains(i)) {
            variables_.insert(token.text);
        }
        declares_ = token.kind == Token::Kind::Name ? declared : in_record();
        const bool used_as_type = token.kind == Token::Kind::TypeName || after_arguments(i + 1) > i + 1;
        const std::string_view advice = used_as_type && !types_.contains(token.text) ? advice_on_type(token.text) : "";
        if (!advice.empty())
            throw InputError(source_, token.position, fmt::format("'{}' is not supported; {}", token.text, advice));
    }

    /// Types share one name space, so `struct` before a known name and `Outer::` before an inner type say nothing.
    bool is_redundant(std::size_t& i) {
        if (is_tag(in_[i]) && at(i + 1).kind == Token::Kind::Name && !at(i + 2).is_any({"{", ":"})) {
            const bool template_parameter = last().is_any({"<", ","}) && !in_[i].is_any({"struct", "enum"});
            return !template_parameter;
        }
        if (in_[i].is("struct") && last().is("enum")) in_[i].text = "class";
        const std::size_t end = in_[i].kind == Token::Kind::TypeName ? after_arguments(i + 1) : i;
        if (end == i || !at(end).is("::") || at(end + 1).is(in_[i].text) || !types_.contains(at(end + 1).text) ||
            variables_.contains(at(end + 1).text)) {
            return false;
        }
        i = end;
        return true;
    }

    void emit(std::size_t i) {
        Token token = in_[i];
        if (token.is("<") && (last().kind == Token::Kind::TypeName || last().is("static_cast"))) ++open_arguments_;
        if (token.is(">>") && open_arguments_ > 1) {
            token.text = ">";
            out_.push_back(token);
            --open_arguments_;
        }
        if (token.is(">") && open_arguments_ > 0 && --open_arguments_ == 0) type_end_ = out_.size() + 1;
        if (token.is(";")) open_arguments_ = 0;
        if (token.is_any({";", "?"})) in_conditional_ = token.is("?");
        if (token.is_any({"(", "[", "{"})) brackets_.push_back(kind_of_bracket(token));
        out_.push_back(token);
        if (!token.is_any({")", "]", "}"}) || brackets_.empty()) return;
        if (in_record() && dialect_ == Dialect::Seal) {
            token.text = ";";
            out_.push_back(token);
        } else if (in_record()) {
            type_end_ = out_.size();
        }
        brackets_.pop_back();
    }

    [[nodiscard]] bool in_record() const { return !brackets_.empty() && brackets_.back() == Bracket::Record; }

    [[nodiscard]] Bracket kind_of_bracket(const Token& open) const {
        const bool after_name = last().kind == Token::Kind::Name || last().kind == Token::Kind::TypeName;
        if (!open.is("{")) {
            // Variables in a block may have arguments, but no function is declared there.
            const bool in_block = !brackets_.empty() && brackets_.back() == Bracket::Block;
            return open.is("(") && after_name && declares_ && !in_block ? Bracket::Parameters : Bracket::Expression;
        }
        if (last().is_any({"struct", "class"}) || last(1).is_any({"struct", "class"})) return Bracket::Record;
        if (last().is("namespace") || last(1).is("namespace")) return Bracket::Namespace;
        const bool in_list = !brackets_.empty() && brackets_.back() == Bracket::Expression && !last().is("(");
        return after_name || in_list || last().is_any({"=", "return", ">", "]"}) ? Bracket::Expression : Bracket::Block;
    }

    const Source& source_;
    Tokens in_;
    Dialect dialect_;
    Tokens out_;
    std::unordered_set<std::string> types_;
    std::unordered_set<std::string> templates_;
    std::unordered_set<std::string> variables_;     ///< And functions, as far as they have been seen.
    std::unordered_set<std::size_t> defined_here_;  ///< The tokens that a typedef defines.
    std::vector<Bracket> brackets_;
    bool declares_ = false;        ///< The last name was one that is being declared.
    bool in_conditional_ = false;  ///< A `?` has come since the last semicolon.
    int open_arguments_ = 0;
    std::size_t type_end_ = std::string::npos;  ///< The size of the output after the last type that ends in a bracket.
};

}  // namespace

Tokens mark_types(const Source& source, Tokens tokens, Dialect dialect) {
    return TypeMarker(source, std::move(tokens), dialect).run();
}

}  // namespace smr::syntax
