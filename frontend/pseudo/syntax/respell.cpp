// One spelling for each thing, so that the grammar stays small. Words that bear only on layout, optimisation or name
// lookup are dropped. Whatever else the grammar lacks is refused here by name, and never skipped.
#include <fmt/core.h>

#include <unordered_map>
#include <unordered_set>
#include <utility>

#include "frontend/pseudo/syntax/tokens.h"

namespace smr::syntax {
namespace {

using Words = std::unordered_map<std::string_view, std::string_view>;

const Words kSynonyms = {
    {"_Bool", "bool"},
    {"__inline", "inline"},
    {"__inline__", "inline"},
    {"__always_inline", "inline"},
    {"__forceinline", "inline"},
    {"__thread", "thread_local"},
    {"_Thread_local", "thread_local"},
    {"__typeof__", "typeof"},
    {"__typeof", "typeof"},
    {"decltype", "typeof"},
    {"__auto_type", "auto"},
    {"reinterpret_cast", "static_cast"},
    {"const_cast", "static_cast"},
    {"consteval", "constexpr"},
    {"and", "&&"},
    {"or", "||"},
    {"not", "!"},
    {"not_eq", "!="},
};

const std::unordered_set<std::string_view> kWithoutEffect = {
    "volatile",
    "__volatile__",
    "register",
    "restrict",
    "__restrict",
    "__restrict__",
    "mutable",
    "explicit",
    "constinit",
    "noexcept",
    "__extension__",
    "__rcu",
    "__read_mostly",
    "__force",
    "__init",
    "__maybe_unused",
    "__must_check",
    "__cacheline_aligned",
    "____cacheline_aligned",
    "____cacheline_aligned_in_smp",
    "noinline",
};

const std::unordered_set<std::string_view> kWithoutEffectWithArguments = {
    "__attribute__", "__attribute", "alignas",       "_Alignas",
    "__aligned",     "noexcept",    "EXPORT_SYMBOL", "EXPORT_SYMBOL_GPL",
};

constexpr std::string_view kNoExceptions = "exceptions are not supported; return a value that tells of the failure";
constexpr std::string_view kNoFloats = "floating-point numbers are not supported; use 'int' or 'data_t'";

const Words kRefusedWords = {
    {"union", "unions are not supported; use a struct, on which CAS compares and writes all members at once"},
    {"throw", kNoExceptions},
    {"catch", kNoExceptions},
    {"float", kNoFloats},
    {"double", kNoFloats},
    {"virtual", "virtual functions are not supported; remove 'virtual' and call the function directly"},

    {"dynamic_cast", "'dynamic_cast' is not supported; keep the kind of a node in a field"},
    {"co_await", "coroutines are not supported; write each operation as a plain function"},
};

class Respelling {
  public:
    Respelling(const Source& source, const Tokens& tokens, Dialect dialect, Assumptions& assumptions)
        : source_(source), in_(tokens), dialect_(dialect), assumptions_(assumptions) {
        for (std::size_t i = 0; i < in_.size(); ++i) {
            for (std::size_t j = i + 1; in_[i].is("namespace") && token_at(in_, j).is_word(); j += 2) {
                namespaces_.insert(in_[j].text);
                if (!token_at(in_, j + 1).is("::")) break;
            }
            if (in_[i].is_any({"&", "&&"}) && token_at(in_, i + 2).is_any({"=", ",", ")", ":", "{"}))
                references_.insert(in_[i + 1].text);
            defines_delete_ = defines_delete_ || (in_[i].is("delete") && token_at(in_, i + 1).is("(") &&
                                                  (token_at(in_, i - 1).kind == Token::Kind::Name ||
                                                   token_at(in_, i - 1).is_any({"void", "bool", "int", "*"})));
        }
    }

    Tokens run() {
        while (at_ < in_.size()) {
            refuse_unsupported();
            if (!drop() && !rewrite()) copy();
        }
        return std::move(out_);
    }

  private:
    [[nodiscard]] const Token& next(std::size_t ahead = 0) const { return token_at(in_, at_ + ahead); }
    [[nodiscard]] const Token& last(std::size_t back = 0) const { return token_at(out_, out_.size() - 1 - back); }
    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError(source_, next().position, std::string(cause));
    }

    /// The number of tokens from here through the bracket that closes the one `ahead`.
    [[nodiscard]] std::size_t through_bracket(std::size_t ahead) const {
        const std::size_t close = closing_bracket(in_, at_ + ahead);
        if (close == in_.size()) fail(fmt::format("the '{}' here is never closed", next(ahead).text));
        return close + 1 - at_;
    }

    /// Whether `(std::nothrow)` starts so far ahead.
    [[nodiscard]] bool is_nothrow(std::size_t ahead) const {
        const std::size_t name = ahead + (next(ahead + 1).is("std") ? 3 : 1);
        return next(ahead).is("(") && next(name).is("nothrow") && next(name + 1).is(")");
    }

    bool skip(std::size_t tokens) {
        at_ += tokens;
        return true;
    }

    /// Puts one token in the place of the next `tokens`.
    bool put(Token::Kind kind, std::string_view text, std::size_t tokens) {
        Token token = next();
        token.kind = kind;
        token.text = text;
        if (tokens > 0) token.end = next(tokens - 1).end;
        if (qualifier_ != nullptr) {
            token.position = qualifier_->position;
            token.begin = qualifier_->begin;
            token.after_space = qualifier_->after_space;
            token.qualified = true;
            token.in_std = in_[at_ - 1].is("::") && token_at(in_, at_ - 2).is("std");
        }
        qualifier_ = nullptr;
        token.ghost = std::exchange(ghost_, false);
        token.type_stable = std::exchange(type_stable_, false);
        out_.push_back(std::move(token));
        return skip(tokens);
    }

    void refuse_unsupported() const {
        const Token& token = next();
        if (const auto refused = kRefusedWords.find(token.text); refused != kRefusedWords.end()) fail(refused->second);
        if (token.is("try") && next(1).is("{")) fail(kNoExceptions);
        if (token.is("...")) fail("variable argument lists are not supported; give the function fixed parameters");
        if (token.is("\"")) fail("this string does not end on its line");
        if (token.kind == Token::Kind::Stray)
            fail(fmt::format("the character '{}' is not expected here", printable(token.text)));
        if (token.is("[") && !next(1).is("[") && last().is_any({"=", "(", ",", "return"})) {
            fail(
                "lambdas and array designators are not supported; write an 'inline' function, or list the elements in "
                "order");
        }
        if (token.is("[") && (last().is("auto") || (last().is("&") && last(1).is("auto")))) {
            fail("structured bindings are not supported; name the struct, and use its members");
        }
        if (token.is("(") && next(1).is("*") && next(2).kind == Token::Kind::Name && next(3).is(")") &&
            next(4).is("(") && !last().is_any({"if", "while"})) {
            fail("function pointers are not supported; call the function by its name");
        }
        if ((token.is("[") && last().is("delete")) || (token.is("[") && last(1).is("new"))) {
            fail("arrays on the heap are not supported; put an array of fixed length in a struct, and allocate that");
        }
        if (token.is("new") && next(1).is("(") && !is_nothrow(1) && next(through_bracket(1)).kind == Token::Kind::Name)
            fail("placement 'new' is not supported; allocate with a plain 'new', or assign the fields");
        if (token.is(":") && last().kind == Token::Kind::Name && last(1).is_word() && !last(1).is("case") &&
            next(1).kind == Token::Kind::Number && next(2).is_any({";", ","})) {
            fail("bit-fields are not supported; remove the width, and write '%' where the number must wrap around");
        }
        if (token.is(":") && last(1).is_any({"struct", "class"}) && !last(2).is("enum")) {
            fail("inheritance is not supported; copy the members of the base into this struct");
        }
    }

    static std::string printable(const std::string& text) {
        const auto first = static_cast<unsigned char>(text[0]);
        return first < ' ' || first == 0x7F ? fmt::format("\\x{:02X}", first) : text;
    }

    bool drop() {
        const Token& token = next();
        if (dialect_ == Dialect::Seal && next(1).is("(") &&
            (token.is("angel") ||
             (token.is("assert") && next(2).is("active") && through_bracket(3) + 1 == through_bracket(1)))) {
            return skip(through_bracket(1));
        }
        if (kWithoutEffectWithArguments.contains(token.text) && next(1).is("("))
            return drop_attribute(through_bracket(1));
        if (token.is("[") && next(1).is("[") && !next(2).is("role") && !last().is("[")) {
            type_stable_ = type_stable_ || next(2).is("type_stable");
            const std::string hint = next(2).is("type_stable") ? "" : suggestion(next(2).text, {"role", "type_stable"});
            if (!hint.empty()) fail(fmt::format("'{}' is not an attribute{}", next(2).text, hint));
            return drop_attribute(through_bracket(0));
        }
        if (kWithoutEffect.contains(token.text)) return skip(1);
        if (declares_ghost()) {
            ghost_ = true;
            return skip(1);
        }
        if (token.is("friend") && next(1).is_word()) {
            if (!next(1).is_any({"class", "struct"}))
                fail("friend functions are not supported; make it a method, or move it out of the class");
            return skip(1);
        }
        if (token.is("final") && last(1).is_any({"struct", "class"}) && next(1).is_any({"{", ":"})) return skip(1);
        if (token.is("constexpr") && last().is("if")) return skip(1);
        if (token.is("shared") && next(1).is_word() && (out_.empty() || last().is_any({";", "}"}))) return skip(1);
        if (token.is("(") && last().is("new") && is_nothrow(0)) return skip(through_bracket(0));
        if (token.is("typename") && !last().is_any({"<", ","})) return skip(1);
        if (token.is("using") && !next(2).is("=")) {
            if ((next(2).is("std") && next(3).is(";")) || next(3).is("exchange")) sees_std_exchange_ = true;
            while (at_ < in_.size() && !next().is(";") && (next().is_word() || next().is("::"))) ++at_;
            return true;
        }
        if (token.is("::") && last().kind != Token::Kind::Name && !last().is(">")) return drop_qualifier(1);
        return false;
    }

    /// A program may have a type or a variable of this name, after which no type and name follow.
    [[nodiscard]] bool declares_ghost() const {
        return next().is("ghost") && !last().is_any({"struct", "class", "enum"}) && next(1).is_word() &&
               !next(1).is_any({"const", "and", "or"}) && (next(2).is_word() || next(2).is_any({"*", "<", "::"}));
    }

    /// Of a member or a variable that is no reference, `decltype` gives what `typeof` does.
    void check_decltype() {
        const std::size_t close = through_bracket(1) - 1;
        const bool names_member = next(close - 2).is_any({".", "->"}) && next(2).is_word();
        const bool names_variable = close == 3 && !next(2).is("auto") && !references_.contains(next(2).text);
        if (!names_member && !names_variable)
            assumptions_.push_back({"copied-reference", "'decltype' gives no reference here", next().position});
    }

    bool drop_qualifier(std::size_t tokens) {
        if (qualifier_ == nullptr) qualifier_ = &next();
        return skip(tokens);
    }

    bool drop_attribute(std::size_t tokens) {
        for (std::size_t i = 0; i < tokens; ++i) {
            if (next(i).is_any({"cleanup", "__cleanup__", "constructor", "__constructor__", "destructor", "role"})) {
                fail(fmt::format(
                    "the attribute '{}' is not supported here; {}", next(i).text,
                    next(i).is("role") ? "write [[role(name)]] by itself" : "make the call in the code, or in 'init'"));
            }
        }
        return skip(tokens);
    }

    bool rewrite() {
        const Token& token = next();
        if (token.is("decltype") && next(1).is("(")) check_decltype();
        if (const auto synonym = kSynonyms.find(token.text); synonym != kSynonyms.end()) {
            return put(
                synonym->second[0] >= 'a' && synonym->second != "||" ? Token::Kind::Keyword : Token::Kind::Symbol,
                synonym->second, 1);
        }
        if (token.is("extern") && next(1).kind == Token::Kind::String) {
            return next(2).is("{") ? put(Token::Kind::Keyword, "namespace", 2) : skip(2);
        }
        if (token.is("memory_order") && next(1).is("::"))
            return put(Token::Kind::Name, "memory_order_" + next(2).text, 3);
        if (next(1).is("::") && namespaces_.contains(token.text)) {
            // Unlike the language's own `exchange`, these are not atomic.
            if (token.is("std") && next(2).is_any({"exchange", "swap"}))
                return put(Token::Kind::Name, "std::" + next(2).text, 3);
            return drop_qualifier(2);
        }
        if (token.is("exchange") && next(1).is("(") && !last().is_any({".", "->"})) check_exchange();
        if (token.is_any({"asm", "__asm__", "__asm"})) return rewrite_assembly();
        if (token.is("operator")) return rewrite_operator();
        if (token.is("_Atomic") && next(1).is("(")) {
            const std::size_t close = at_ + through_bracket(1) - 1;
            atomic_ends_.insert(close);
            put(Token::Kind::Name, "atomic", 1);
            return put(Token::Kind::Symbol, "<", 1);
        }
        return atomic_ends_.contains(at_) && put(Token::Kind::Symbol, ">", 1);
    }

    void check_exchange() {
        // A function of the file hides both.
        if (last().kind == Token::Kind::Name || last().is_any({"void", "bool", "int", "*"})) sees_std_exchange_ = false;
        if (!sees_std_exchange_) return;
        fail("with 'using', this may be std::exchange, which is not atomic; write 'std::exchange' or 'XCHG'");
    }

    bool rewrite_assembly() {
        const std::size_t open = next(1).is("(") ? 1 : 2;
        const Token& code = next(open + 1);
        const bool fences = code.is_any({"\"mfence\"", "\"dmb ish\"", "\"dmb sy\"", "\"sync\""});
        if (!next(open).is("(") || next(open + 2).kind == Token::Kind::String ||
            !(fences || code.is_any({"\"\"", "\"pause\"", "\"yield\"", "\"nop\"", "\"rep; nop\"", "\"pause\\n\""}))) {
            fail("inline assembly is not supported; write CAS, exchange, fetch_add or fence() in its place");
        }
        const std::size_t tokens = through_bracket(open);
        put(Token::Kind::Name, fences ? "__sync_synchronize" : "cpu_relax", 0);
        put(Token::Kind::Symbol, "(", tokens - 1);
        return put(Token::Kind::Symbol, ")", 1);
    }

    bool rewrite_operator() {
        if (!next(2).is("(")) fail("this overloaded operator is not supported; write a named function");
        const std::size_t after = through_bracket(2);
        const std::size_t equals = after + (next(after).is_any({"const", "noexcept"}) ? 1 : 0);
        if (!next(1).is_any({"==", "!=", "->"}) && !next(equals).is("=")) {
            fail(fmt::format("'operator{}' is not supported; write a named function", next(1).text));
        }
        return put(Token::Kind::Name, "operator" + next(1).text, 2);
    }

    /// C programs use the keywords of C++, and our own, as names.
    [[nodiscard]] bool serves_as_name() const {
        const Token& token = next();
        const Token& after = next(1);
        if (token.is("new")) return !after.is_word() && !is_nothrow(1);
        if (token.is("delete")) {
            if (last().is("=") && after.is(";")) return false;
            return after.is("(") ? defines_delete_ : !after.is_word() && !after.is_any({"*", "["});
        }
        if (token.is_any({"atomic", "choose"})) return !after.is("{");
        if (token.is("role")) return !(last().is("[") && last(1).is("["));
        if (token.is_any({"public", "protected", "private", "shared"})) {
            return !after.is(":") || !(out_.empty() || last().is_any({";", "{", "}", ":"}));
        }
        return token.is_any({"class", "template", "namespace"}) && !after.is_word() && !after.is_any({"{", "<"});
    }

    void copy() {
        const bool demoted = next().kind == Token::Kind::Keyword && serves_as_name();
        put(demoted ? Token::Kind::Name : next().kind, next().text, 1);
    }

    const Source& source_;
    const Tokens& in_;
    Dialect dialect_;
    Assumptions& assumptions_;
    Tokens out_;
    std::size_t at_ = 0;
    const Token* qualifier_ = nullptr;  ///< The dropped `std` with which the next token begins.
    std::unordered_set<std::string> namespaces_ = {"std", "this_thread"};
    std::unordered_set<std::size_t> atomic_ends_;
    std::unordered_set<std::string> references_;  ///< The names that may be declared as references.
    bool ghost_ = false;                          ///< For the next token, as is the next one.
    bool type_stable_ = false;
    bool defines_delete_ = false;
    bool sees_std_exchange_ = false;
};

}  // namespace

Tokens respell(const Source& source, const Tokens& tokens, Dialect dialect, Assumptions& assumptions) {
    return Respelling(source, tokens, dialect, assumptions).run();
}

}  // namespace smr::syntax
