// The reader takes a call of an undefined function that has the name of a spec's call for that call. C can call what is
// not declared. C++ gets templates, which lose to any function of the file's own. A call that loads needs the address
// of its place, and a retire the type of its node, so those two are defined here.
#include "frontend/clang/compile/prelude.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

namespace smr::compiled {
namespace {

/// `pattern` for each parameter, with its number in place of {0}, and `source` for the one that is a place.
std::string parameter_list(const std::vector<Parameter>& parameters, std::size_t count, std::string_view pattern,
                           std::string_view source) {
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < count; ++i) {
        parts.push_back(fmt::format(fmt::runtime(parameters[i] == Parameter::Source ? source : pattern), i));
    }
    return fmt::format("{}", fmt::join(parts, ", "));
}

std::string cpp_declaration(const std::string& name, const std::vector<Parameter>& parameters, std::size_t count) {
    const std::string declared = parameter_list(parameters, count, "const volatile void* p{0}", "Place&& place");
    if (std::ranges::count(parameters, Parameter::Source) > 0) {
        return fmt::format(
            "template <class Place> auto {0}({1}) -> decltype(__smr_loaded(place)) {{ return "
            "(decltype(__smr_loaded(place)))__smr_call(\"{0}\", {2}); }}\n",
            name, declared, parameter_list(parameters, count, "p{0}", "__smr_address(place)"));
    }
    if (name == "retire" && count == 1) {
        return "template <class = void> void retire(__smr_retired r) { __smr_retire(r.node, r.reclaim, r.node); }\n";
    }
    if (name == "retire" && count == 2 && parameters[1] == Parameter::Handle) {
        return "template <class = void> void retire(__smr_retired r, const volatile void* handle) { "
               "__smr_retire_in(handle, r.node, r.reclaim, r.node); }\n";
    }
    return fmt::format("template <class = void> void {}({}) noexcept;\n", name, declared);
}

/// C cannot tell a place from its address, so the file's first call of the form `name(&` decides.
std::string c_declaration(const std::string& name, const std::vector<Parameter>& parameters,
                          const std::vector<Token>& words) {
    if (std::ranges::count(parameters, Parameter::Source) == 0) return "";
    const std::string_view place = line_of(words, {name, "(", "&"}) > 0 ? "*(place)" : "(place)";
    return fmt::format("#define {0}({1}) ((__typeof__(((void)0, {2})))__smr_call(\"{0}\", {3}))\n", name,
                       parameter_list(parameters, parameters.size(), "p{0}", "place"), place,
                       parameter_list(parameters, parameters.size(), "p{0}", fmt::format("&{}", place)));
}

}  // namespace

std::string spec_macros(const Request& request) {
    std::string text = request.api.empty() ? "" : "#define SMR_CONFORM 1\n";
    for (const auto& call : request.options.calls) text += fmt::format("#define SMR_SPEC_HAS_{} 1\n", call.first);
    if (request.options.orders_slots) text += "#define SMR_SPEC_ORDERS_SLOTS 1\n";
    return text;
}

std::string spec_declarations(const Request& request, const std::vector<Token>& words, bool is_cpp) {
    if (!request.api.empty()) return "";
    std::string text;
    for (const auto& [name, parameters] : request.options.calls) {
        // The file has something else of this name.
        if (line_of(words, {name}) > 0 && line_of(words, {name, "("}) == 0) continue;
        if (!is_cpp) {
            text += c_declaration(name, parameters, words);
            continue;
        }
        text += cpp_declaration(name, parameters, parameters.size());
        if (!parameters.empty() && parameters.back() == Parameter::Handle) {
            text += cpp_declaration(name, parameters, parameters.size() - 1);
        }
    }
    if (!is_cpp) return text;
    if (request.options.ignores_other_calls) {
        // A name of the file's own hides these, or is the better match.
        for (const char* name :
             {"leaveQ", "enterQ", "quiescent", "rcu_read_lock", "rcu_read_unlock", "synchronize_rcu"}) {
            if (!request.options.calls.contains(name)) text += cpp_declaration(name, {}, 0);
        }
        for (int slot = 0; slot < 8; ++slot) {
            text += cpp_declaration(fmt::format("protect{}", slot), {Parameter::Pointer}, 1);
            text += cpp_declaration(fmt::format("unprotect{}", slot), {}, 0);
        }
    }
    return "#include <smrcheck/calls.h>\nnamespace __smr_calls {\n" + text + "}\nusing namespace __smr_calls;\n";
}

std::string pseudo_c_headers(const std::vector<Token>& words) {
    static const std::multimap<std::string_view, std::string_view> headers = {{"algorithm", "min"},
                                                                              {"algorithm", "max"},
                                                                              {"array", "array"},
                                                                              {"atomic", "atomic_flag"},
                                                                              {"atomic", "atomic_thread_fence"},
                                                                              {"limits", "numeric_limits"},
                                                                              {"memory", "unique_ptr"},
                                                                              {"mutex", "mutex"},
                                                                              {"mutex", "lock_guard"},
                                                                              {"mutex", "unique_lock"},
                                                                              {"mutex", "scoped_lock"},
                                                                              {"new", "nothrow"},
                                                                              {"optional", "optional"},
                                                                              {"thread", "this_thread"},
                                                                              {"unordered_set", "unordered_set"},
                                                                              {"utility", "swap"},
                                                                              {"utility", "move"},
                                                                              {"utility", "pair"},
                                                                              {"vector", "vector"},
                                                                              {"atomic", "atomic"},
                                                                              {"cstddef", "size_t"},
                                                                              {"cstdint", "uintptr_t"},
                                                                              {"cstdint", "uint64_t"}};
    std::string text = "#define SMR_PSEUDO_C 1\n";
    for (const auto& [header, name] : headers) {
        if (line_of(words, {"std", "::", name}) > 0) text += fmt::format("#include <{}>\n", header);
    }
    const bool has_c_atomics =
        std::ranges::any_of(words, [](const Token& word) { return word.text.starts_with("atomic_"); });
    if (has_c_atomics && line_of(words, {"std", "::"}) == 0) text += "#include <stdatomic.h>\n";
    if (line_of(words, {"pthread_mutex_t"}) > 0) text += "#include <pthread.h>\n";
    return text + "#include <smrcheck.h>\n";
}

std::string pseudo_c_as_cpp(const std::string& text) {
    std::string result = text;
    const std::vector<Token> words = words_of(text);
    for (std::size_t i = 0; i + 1 < words.size(); ++i) {
        const auto replace = [&](const Token& word, std::string_view other) {
            result.replace(word.text.data() - text.data(), word.text.size(), other);
        };
        if (words[i].text == "atomic" && words[i + 1].text == "{") replace(words[i], "ATOMIC");
        if (words[i].text == "shared" && words[i + 1].text == ":" && (i == 0 || words[i - 1].line < words[i].line)) {
            replace(words[i], "      ");
            replace(words[i + 1], " ");
        }
    }
    return result;
}

}  // namespace smr::compiled
