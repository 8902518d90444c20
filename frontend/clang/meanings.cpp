// What a call to each function means: its own body, a model's, an intrinsic, or a call of the spec.
#include <algorithm>
#include <cctype>
#include <map>
#include <sstream>

#include "frontend/clang/entries.h"

namespace smr::compiled {
namespace {

struct ModelName {
    std::string pattern;
    int function;
    bool replaces;

    [[nodiscard]] bool matches(const std::string& name) const {
        return pattern.ends_with('*') ? name.starts_with(std::string_view(pattern).substr(0, pattern.size() - 1))
                                      : name == pattern;
    }
};

/// Later ones come first, so that a binding's model wins over the runtime's.
std::vector<ModelName> model_names(const Module& module) {
    std::vector<ModelName> names;
    for (int function = 0; function < std::ssize(module.functions); ++function) {
        for (const std::string& annotation : module.functions[function].annotations) {
            std::istringstream words(annotation);
            std::string kind;
            words >> kind;
            if (kind != "smr.model" && kind != "smr.replace") continue;
            for (std::string word; words >> word;) names.push_back({word, function, kind == "smr.replace"});
        }
    }
    std::reverse(names.begin(), names.end());
    std::stable_partition(names.begin(), names.end(),
                          [](const ModelName& name) { return !name.pattern.ends_with('*'); });
    return names;
}

std::optional<Builtin> intrinsic_named(const std::string& symbol) {
    static const std::map<std::string, Builtin> kIntrinsics{{"__smr_call", Builtin::Call},
                                                            {"__smr_call_slot", Builtin::CallSlot},
                                                            {"__smr_retire", Builtin::Retire},
                                                            {"__smr_retire_in", Builtin::RetireIn},
                                                            {"__smr_is_private", Builtin::IsPrivate},
                                                            {"__smr_is_text", Builtin::IsText},
                                                            {"__smr_atomic_begin", Builtin::AtomicBegin},
                                                            {"__smr_atomic_end", Builtin::AtomicEnd},
                                                            {"__smr_assume", Builtin::Assume},
                                                            {"__smr_wait", Builtin::Wait},
                                                            {"__smr_check", Builtin::Check},
                                                            {"__smr_limit", Builtin::Limit},
                                                            {"__smr_choice", Builtin::Choice},
                                                            {"__smr_any", Builtin::Any},
                                                            {"__smr_any_int", Builtin::Any},
                                                            {"__smr_lock", Builtin::Lock},
                                                            {"__smr_try_lock", Builtin::TryLock},
                                                            {"__smr_unlock", Builtin::Unlock},
                                                            {"__smr_allocate", Builtin::Allocate},
                                                            {"__smr_free", Builtin::Free},
                                                            {"__smr_set_clear", Builtin::SetClear},
                                                            {"__smr_set_add", Builtin::SetAdd},
                                                            {"__smr_set_remove", Builtin::SetRemove},
                                                            {"__smr_set_contains", Builtin::SetContains},
                                                            {"__smr_set_copy", Builtin::SetCopy},
                                                            {"__smr_set_take", Builtin::SetTake},
                                                            {"__smr_assumption", Builtin::Assumption},
                                                            {"__smr_refuse", Builtin::Refuse},
                                                            {"__smr_throw", Builtin::Throw}};
    const auto found = kIntrinsics.find(symbol);
    return found != kIntrinsics.end() ? std::optional(found->second) : std::nullopt;
}

std::optional<std::string> bound_call(const Function& function, const Request& request) {
    const std::map<std::string, std::string>& bindings = request.options.choice.bindings;
    auto found = bindings.find(function.qualified);
    if (found == bindings.end()) found = bindings.find(function.name);
    return found != bindings.end() ? std::optional(found->second) : std::nullopt;
}

/// The call of the spec that a function implements, or "".
std::string implemented_call(const Function& function, const Request& request) {
    if (function.blocks.empty() || request.api.empty()) return "";
    const std::string name = bound_call(function, request).value_or(function.owner < 0 ? function.name : "");
    return request.api.contains(name) ? name : "";
}

}  // namespace

bool is_operator(std::string_view name) {
    constexpr std::string_view kWord = "operator";
    return name.starts_with(kWord) && name.size() > kWord.size() &&
           std::isalnum(static_cast<unsigned char>(name[kWord.size()])) == 0 && name[kWord.size()] != '_';
}

int find_model(const Module& module, const std::string& name) {
    for (const ModelName& model : model_names(module)) {
        if (model.pattern == name) return model.function;
    }
    return -1;
}

std::vector<Meaning> find_meanings(const Module& module, const Request& request) {
    const std::vector<ModelName> models = model_names(module);
    const ReaderOptions& options = request.options;
    std::vector<Meaning> meanings;
    for (int index = 0; index < std::ssize(module.functions); ++index) {
        const Function& function = module.functions[index];
        Meaning& meaning = meanings.emplace_back(Meaning{Builtin::Defined, index, implemented_call(function, request)});
        const std::optional<std::string> bound = bound_call(function, request);
        const auto model = std::find_if(models.begin(), models.end(), [&](const ModelName& each) {
            return (each.replaces || function.blocks.empty()) &&
                   (each.matches(function.symbol) || each.matches(function.qualified));
        });
        const bool is_any_call = options.calls.empty() || (options.ignores_other_calls && function.location.file == 0);
        if (bound && request.api.empty()) {
            meaning = {Builtin::SpecCall, index, *bound, true};
        } else if (model != models.end()) {
            meaning.function = model->function;
        } else if (!function.blocks.empty()) {
            continue;
        } else if (const std::optional<Builtin> intrinsic = intrinsic_named(function.symbol)) {
            meaning.builtin = *intrinsic;
        } else if (request.api.empty() && (options.calls.contains(function.name) || is_any_call)) {
            meaning = {Builtin::SpecCall, index, function.name};
        } else {
            meaning.builtin = Builtin::Undefined;
        }
    }
    return meanings;
}

std::vector<int> free_operations(const Module& module, const Request& request) {
    std::vector<int> found;
    for (int index = 0; index < std::ssize(module.functions); ++index) {
        const Function& function = module.functions[index];
        const bool is_special = function.name == "init" || function.name == "init_thread" || function.name == "main" ||
                                is_operator(function.name) || function.name.starts_with("__smr") ||
                                bound_call(function, request);
        const bool is_own =
            function.location.file == 0 && function.is_external && function.owner < 0 && !function.blocks.empty();
        if ((is_own && !is_special) || !implemented_call(function, request).empty()) found.push_back(index);
    }
    std::stable_sort(found.begin(), found.end(), [&](int a, int b) {
        return module.functions[a].location.line < module.functions[b].location.line;
    });
    return found;
}

}  // namespace smr::compiled
