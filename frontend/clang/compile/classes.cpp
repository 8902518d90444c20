// Finds the classes by their words alone. A wrong guess gives a driver that does not compile, or methods that nothing
// runs, and the verdict lists those.
#include "frontend/clang/compile/classes.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "frontend/clang/compile/words.h"
#include "frontend/clang/entries.h"

namespace smr::compiled {
namespace {

class ClassScan {
  public:
    explicit ClassScan(const std::string& text) : words_(words_of(text, false)) {}

    FileOutline run() {
        for (std::size_t at = 0; at < words_.size();) at = declaration(at);
        for (std::size_t i = 0; i < classes_.size(); ++i) {
            for (std::size_t other = 0; other < classes_.size(); ++other) {
                if (other != i && named_[other].contains(short_names_[i])) classes_[i].is_part = true;
            }
        }
        // The destructor that the compiler writes runs those of the members.
        for (std::size_t at = 0; at < words_.size(); ++at) {
            if (word(at) != "~" || word(at + 2) != "(" || word(past(at + 2) + 1) == "default") continue;
            for (std::size_t i = 0; i < classes_.size(); ++i) {
                if (word(at + 1) != short_names_[i] && named_[i].contains(word(at + 1)) && !named_[i].contains("~"))
                    classes_[i].has_destructor = true;
            }
        }
        return {classes_, has_operations_};
    }

  private:
    [[nodiscard]] std::string_view word(std::size_t at) const { return at < words_.size() ? words_[at].text : ""; }

    /// Past the bracket that closes the one at `at`, or past the word there if it opens none.
    [[nodiscard]] std::size_t past(std::size_t at, bool angles = false) const {
        const std::string_view open = word(at);
        const std::size_t kind = std::string_view(angles ? "({[<" : "({[").find(open);
        if (open.size() != 1 || kind == std::string_view::npos) return at + 1;
        const std::string_view close = std::string_view(")}]>").substr(kind, 1);
        int depth = 0;
        do {
            depth += static_cast<int>(word(at) == open) - static_cast<int>(word(at) == close);
        } while (++at < words_.size() && depth > 0);
        return at;
    }

    [[nodiscard]] std::string qualified(std::string_view name) const {
        std::string result;
        for (const std::string& scope : scopes_) result += scope.empty() ? "" : scope + "::";
        return result + std::string(name);
    }

    /// Reads one declaration, or the start or end of a namespace, and returns where the next begins.
    std::size_t declaration(std::size_t at) {
        if (word(at) == "}") {
            if (!scopes_.empty()) scopes_.pop_back();
            return at + 1;
        }
        if (word(at) == "namespace" || (word(at) == "extern" && word(at + 1) == "{")) {
            std::string name;
            while (++at < words_.size() && word(at) != "{" && word(at) != ";") name += word(at);
            if (word(at) == "{") scopes_.push_back(name);
            return at + 1;
        }
        std::string arguments;
        if (word(at) == "template" && word(at + 1) == "<") {
            arguments = default_arguments(at + 1);
            at = past(at + 1, true);
        }
        const std::size_t start = at;
        while (word(at) == "static" || word(at) == "inline") ++at;
        if (at == start && arguments.empty() && defines_operation(at)) has_operations_ = true;
        if (word(at) == "class" || word(at) == "struct") {
            at = definition(at, arguments);
        } else if (arguments.empty()) {
            variable(at);
        }
        while (at < words_.size() && word(at) != ";" && word(at) != "{" && word(at) != "}") at = past(at);
        return word(at) == "}" ? at : past(at);
    }

    [[nodiscard]] bool defines_operation(std::size_t at) const {
        while (at < words_.size() && word(at) != "(" && word(at) != ";" && word(at) != "{" && word(at) != "=") ++at;
        if (word(at) != "(" || at < 2 || word(at - 2) == "::" || word(at - 2) == "~") return false;
        const std::string_view name = word(at - 1);
        return word(past(at)) != ";" && name != "main" && name != "init" && name != "init_thread" && name != "alignas";
    }

    /// How many of the parameters in these brackets have no default.
    [[nodiscard]] int required_parameters(std::size_t open) const {
        const std::size_t end = past(open) - 1;
        if (end == open + 1 || (end == open + 2 && word(open + 1) == "void")) return 0;
        int count = 1;
        for (std::size_t at = open + 1; at < end; at = past(at, true)) {
            if (word(at) == "=") return count - 1;
            if (word(at) == ",") ++count;
        }
        return count;
    }

    /// `int` for a type and 2 for a number, up to the first parameter that has a default.
    [[nodiscard]] std::string default_arguments(std::size_t open) const {
        std::vector<std::string_view> arguments;
        const std::size_t end = past(open, true) - 1;
        for (std::size_t at = open + 1; at < end; ++at) {
            const bool is_number = word(at) != "class" && word(at) != "typename";
            while (at < end && word(at) != "," && word(at) != "=" && word(at) != ".") at = past(at, true);
            if (word(at) == "=" || word(at) == ".") break;
            arguments.emplace_back(is_number ? "2" : "int");
        }
        return fmt::format("<{}>", fmt::join(arguments, ", "));
    }

    std::size_t definition(std::size_t keyword, const std::string& arguments) {
        std::size_t name = keyword + 1;
        while (word(name) == "[" || word(name) == "alignas" || word(name) == "__attribute__") {
            name = past(word(name) == "[" ? name : name + 1);
        }
        std::size_t open = word(name + 1) == "final" ? name + 2 : name + 1;
        if (word(open) == ":") {
            while (open < words_.size() && word(open) != "{") ++open;
        }
        if (!is_identifier(word(name)) || word(open) != "{") return name;
        const std::size_t end = past(open);
        FileClass found{qualified(word(name)), words_[name].line, !arguments.empty(), arguments};
        if (!has_public_method(open, end, word(name), word(keyword) == "struct", found)) return end;
        if (is_identifier(word(end)) && word(end) != "__attribute__") found.global = qualified(word(end));
        classes_.push_back(found);
        short_names_.push_back(word(name));
        named_.emplace_back();
        for (std::size_t at = name + 1; at < end; ++at) named_.back().insert(word(at));
        return end;
    }

    bool has_public_method(std::size_t open, std::size_t end, std::string_view name, bool is_public,
                           FileClass& found) const {
        static const std::set<std::string_view> no_methods = {"alignas",       "__attribute__", "decltype", "noexcept",
                                                              "static_assert", "sizeof",        "_Atomic"};
        bool has_method = false;
        bool in_declarator = true;  // Neither an initialiser nor what follows a function's parameters.
        for (std::size_t at = open + 1; at + 1 < end; at = past(at)) {
            const std::string_view here = word(at);
            if (here == "public" || here == "private" || here == "protected") is_public = here == "public";
            if (here == ";" || here == "}" || (here == "{" && word(past(at)) != ",")) in_declarator = true;
            if (here == "=") in_declarator = false;
            if (here != "(" || !in_declarator || no_methods.contains(word(at - 1))) continue;
            in_declarator = false;
            if (word(at - 1) != name) has_method = has_method || (is_public && is_identifier(word(at - 1)));
            if (word(at - 1) != name || !is_public) continue;
            if (word(at - 2) == "~") {
                found.has_destructor = true;
            } else if (word(at + 1) != name && word(at + 2) != name && word(past(at) + 1) != "delete") {
                const int known = found.constructor_arguments;
                found.constructor_arguments =
                    known < 0 ? required_parameters(at) : std::min(known, required_parameters(at));
            }
        }
        return has_method;
    }

    /// `Class name;`, with any template arguments and initialiser.
    void variable(std::size_t at) {
        while (word(at + 1) == "::") at += 2;
        const auto known = std::ranges::find(short_names_, word(at));
        if (known == short_names_.end()) return;
        const std::size_t name = word(at + 1) == "<" ? past(at + 1, true) : at + 1;
        const bool is_function = word(name + 1) == "(" && (word(name + 2) == ")" || word(past(name + 1)) != ";");
        if (!is_identifier(word(name)) || is_function || word(name + 1) == "[" || word(name + 1) == "::") return;
        FileClass& found = classes_[known - short_names_.begin()];
        found.global = qualified(word(name));
        if (name > at + 1) found.arguments = std::string(word(at + 1).data(), word(name - 1).data() + 1);
    }

    std::vector<Token> words_;
    std::vector<std::string> scopes_;
    std::vector<FileClass> classes_;
    bool has_operations_ = false;
    std::vector<std::string_view> short_names_;
    std::vector<std::set<std::string_view>> named_;  ///< The words in each class.
};

}  // namespace

FileOutline outline_of(const std::string& text) { return ClassScan(text).run(); }

const FileClass* main_class(const std::vector<FileClass>& classes) {
    const FileClass* best = nullptr;
    const auto rank = [](const FileClass& each) { return std::pair(!each.is_part, !each.global.empty()); };
    for (const FileClass& each : classes) {
        if (best == nullptr || rank(each) >= rank(*best)) best = &each;
    }
    return best;
}

std::string driver_for(const FileClass& chosen) {
    std::string text = fmt::format("using __smr_class = ::{}{};\n", chosen.name, chosen.arguments);
    if (chosen.is_template) text += fmt::format("template class ::{}{};\n", chosen.name, chosen.arguments);
    if (chosen.global.empty()) {
        const std::vector<int> arguments(std::max(chosen.constructor_arguments, 0), 2);
        text +=
            fmt::format("[[clang::no_destroy]] static __smr_class __smr_instance{{{}}};\n", fmt::join(arguments, ", "));
    }
    text += fmt::format("extern \"C\" {{ __smr_class* {} = &::{}; }}\n", kDriverObject,
                        chosen.global.empty() ? "__smr_instance" : chosen.global);
    if (chosen.has_destructor) {
        text += fmt::format("extern \"C\" void {}() {{ {}->~__smr_class(); }}\n", kDriverTeardown, kDriverObject);
    }
    return text;
}

}  // namespace smr::compiled
