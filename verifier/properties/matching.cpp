// A wrong guess here would be a false alarm, so only a single best candidate is ever taken.
#include "verifier/properties/matching.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <map>
#include <sstream>
#include <string_view>

namespace smr::properties {
namespace {

struct Custom {
    std::string_view references;
    std::string_view operations;
    std::string_view names;
    bool by_signature;  ///< A structure of this kind can hardly do without it.
};

constexpr std::array<Custom, 14> kCustoms{{
    {"stack", "push try_push", "push put add insert offer", true},
    {"stack", "pop", "pop take get remove poll pop_front", true},
    {"queue", "enqueue try_enqueue", "enqueue enq push put add insert offer append produce send write", true},
    {"queue", "dequeue", "dequeue deq pop take get remove poll consume receive read pop_front remove_first", true},
    {"stack queue", "peek", "peek top front first get_top get_front get_first", false},
    {"set", "add", "add insert put", true},
    {"set", "contains", "contains search find lookup member has exists", true},
    {"map", "put", "put set store assign upsert insert_or_assign", true},
    {"map", "insert", "insert add put_if_absent", true},
    {"map", "get", "get find lookup search load", true},
    {"map", "contains", "contains has member exists find lookup search", false},
    {"set map", "remove take", "remove delete del erase take", true},
    {"stack queue set map", "is_empty", "empty", false},
    {"stack queue set map", "size", "size length count get_size get_length get_count", false},
}};

std::vector<std::string> split_at(std::string_view text, char separator) {
    std::vector<std::string> parts;
    std::istringstream stream{std::string(text)};
    for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
    return parts;
}

bool lists(std::string_view list, const std::string& word) {
    const std::vector<std::string> words = split_at(list, ' ');
    return std::find(words.begin(), words.end(), word) != words.end();
}

/// "_try_pop_" for "tryPop".
std::string fenced_words(const std::string& name) {
    std::string words = "_";
    bool after_lower = false;
    for (const unsigned char letter : name) {
        if (after_lower && std::isupper(letter) != 0) words += '_';
        words += static_cast<char>(std::tolower(letter));
        after_lower = std::islower(letter) != 0;
    }
    return words + "_";
}

/// How well two results agree, best last.
enum class Fit : std::uint8_t { None, Ignored, AsTruth, AsNumber, Exact };

Fit fit_of(const ir::Procedure& operation, const ir::Procedure& model) {
    if (operation.parameters.size() != model.parameters.size()) return Fit::None;
    if (!operation.result) return model.result ? Fit::Ignored : Fit::Exact;
    if (!model.result) return Fit::None;
    const ir::Kind own = operation.result->kind;
    const ir::Kind wanted = model.result->kind;
    if (own == wanted) return Fit::Exact;
    if (own != ir::Kind::Bool && wanted != ir::Kind::Bool) return Fit::AsNumber;
    return own == ir::Kind::Int || wanted == ir::Kind::Int ? Fit::AsTruth : Fit::None;
}

std::string signature_of(const ir::Program& program, const ir::Procedure& operation) {
    const auto spell = [](ir::Type type) {
        return type.kind == ir::Kind::Bool ? "bool" : type.kind == ir::Kind::Data ? "data_t" : "int";
    };
    std::vector<const char*> parameters;
    parameters.reserve(operation.parameters.size());
    for (const int parameter : operation.parameters) parameters.push_back(spell(program.locals[parameter].type));
    return fmt::format("{} {}({})", operation.result ? spell(*operation.result) : "void", operation.name,
                       fmt::join(parameters, ", "));
}

[[noreturn]] void refuse(const ir::Program& program, const ir::Procedure& operation, const std::string& cause) {
    throw InputError(program.sources[operation.position.file], operation.position, cause);
}

void require_numbers(const ir::Program& program, const ir::Procedure& operation) {
    const auto is_pointer = [&](int local) { return program.locals[local].type.kind == ir::Kind::Pointer; };
    if ((operation.result && operation.result->kind == ir::Kind::Pointer) ||
        std::any_of(operation.parameters.begin(), operation.parameters.end(), is_pointer)) {
        refuse(program, operation,
               fmt::format("'{}' takes or returns a pointer, which has no counterpart in another program's heap",
                           operation.name));
    }
}

std::optional<int> operation_named(const ir::Program& program, const std::string& name) {
    for (int i = 0; i < std::ssize(program.operations); ++i) {
        if (program.operations[i].name == name) return i;
    }
    return std::nullopt;
}

int operation_in_flag(const ir::Program& program, const std::string& name, const char* owner) {
    if (const std::optional<int> found = operation_named(program, name)) return *found;
    std::vector<std::string> names;
    for (const ir::Procedure& operation : program.operations) names.push_back(operation.name);
    throw InputError(fmt::format("--match: {} has no operation '{}'{}", owner, name, suggestion(name, names)));
}

class Matcher {
  public:
    Matcher(const ir::Program& program, const ir::Program& reference, const std::string& builtin)
        : program_(program), reference_(reference), builtin_(builtin) {}

    Matching match(const std::string& given) {
        for (const std::string& pair : split_at(given, ',')) read_pair(pair);
        const int count = static_cast<int>(program_.operations.size());
        for (int i = 0; i < count; ++i) {
            if (program_.operations[i].purpose != ir::Purpose::Operation) chosen_.try_emplace(i);
            if (!chosen_.contains(i)) match_by_name(i);
        }
        const std::map<int, std::optional<int>> named = chosen_;
        Matching matching;
        for (int i = 0; i < count; ++i) {
            if (!chosen_.contains(i)) match_by_signature(i, named);
            if (chosen_[i]) require_fit(i, *chosen_[i]);
            matching.push_back(chosen_[i]);
        }
        if (std::count(matching.begin(), matching.end(), std::nullopt) == count) {
            throw InputError("--match leaves no operation to check");
        }
        return matching;
    }

  private:
    void read_pair(const std::string& pair) {
        const std::vector<std::string> sides = split_at(pair, '=');
        if (sides.size() != 2) throw InputError(fmt::format("--match takes pairs such as take=pop, not '{}'", pair));
        const auto [entry, is_new] = chosen_.try_emplace(operation_in_flag(program_, sides[0], "the program"));
        if (!is_new) throw InputError(fmt::format("--match names '{}' twice", sides[0]));
        if (sides[1] != "none") entry->second = operation_in_flag(reference_, sides[1], "the reference");
    }

    [[nodiscard]] Fit fit(int operation, int model) const {
        return fit_of(program_.operations[operation], reference_.operations[model]);
    }

    /// The reference's operations that a custom speaks of.
    [[nodiscard]] std::vector<int> models_of(const Custom& custom) const {
        std::vector<int> models;
        for (int m = 0; lists(custom.references, builtin_) && m < std::ssize(reference_.operations); ++m) {
            if (lists(custom.operations, reference_.operations[m].name)) models.push_back(m);
        }
        return models;
    }

    /// The longest customary name among the operation's words counts, so "pop_front" is not taken for "front".
    void match_by_name(int operation) {
        const std::string& name = program_.operations[operation].name;
        if (builtin_.empty()) {
            if (const std::optional<int> model = operation_named(reference_, name)) chosen_[operation] = model;
            return;
        }
        std::map<std::int64_t, std::vector<int>> by_words;
        for (const Custom& custom : kCustoms) {
            for (const std::string& customary : split_at(custom.names, ' ')) {
                if (fenced_words(name).find("_" + customary + "_") == std::string::npos) continue;
                for (const int model : models_of(custom)) {
                    by_words[std::count(customary.begin(), customary.end(), '_')].push_back(model);
                }
            }
        }
        if (!by_words.empty()) choose(operation, by_words.rbegin()->second, Fit::Ignored);
    }

    void match_by_signature(int operation, const std::map<int, std::optional<int>>& named) {
        const auto holds = [](const std::map<int, std::optional<int>>& pairs, int model) {
            return std::any_of(pairs.begin(), pairs.end(), [&](const auto& pair) { return pair.second == model; });
        };
        std::vector<int> open;
        for (const Custom& custom : kCustoms) {
            const std::vector<int> models = models_of(custom);
            const bool served = std::any_of(models.begin(), models.end(), [&](int m) { return holds(named, m); });
            if (custom.by_signature && !served) open.insert(open.end(), models.begin(), models.end());
        }
        const std::map<int, std::optional<int>> before = chosen_;
        choose(operation, open, Fit::AsNumber);
        if (holds(before, *chosen_[operation])) give_up(operation);
    }

    void choose(int operation, const std::vector<int>& candidates, Fit least) {
        require_numbers(program_, program_.operations[operation]);
        Fit best = least;
        for (const int model : candidates) best = std::max(best, fit(operation, model));
        for (const int model : candidates) {
            if (fit(operation, model) != best) continue;
            const auto [entry, is_first] = chosen_.try_emplace(operation, model);
            if (!is_first && !are_alike(*entry->second, model, best)) give_up(operation);
        }
        if (!chosen_.contains(operation)) give_up(operation);
    }

    /// The operations of one custom differ in their results alone.
    [[nodiscard]] bool are_alike(int first, int second, Fit fit) const {
        const auto has_both = [&](const Custom& custom) { return models_of(custom) == std::vector{first, second}; };
        return first == second || (fit == Fit::Ignored && std::any_of(kCustoms.begin(), kCustoms.end(), has_both));
    }

    void require_fit(int operation, int model) const {
        const ir::Procedure& own = program_.operations[operation];
        require_numbers(program_, own);
        require_numbers(reference_, reference_.operations[model]);
        if (fit(operation, model) != Fit::None) return;
        refuse(program_, own,
               fmt::format("{} does not fit the reference's {}", signature_of(program_, own),
                           signature_of(reference_, reference_.operations[model])));
    }

    [[noreturn]] void give_up(int operation) const {
        const ir::Procedure& own = program_.operations[operation];
        std::vector<std::string> offered;
        for (const ir::Procedure& model : reference_.operations) offered.push_back(signature_of(reference_, model));
        refuse(program_, own,
               fmt::format("cannot tell which operation of the reference {0} stands for. Write --match {1}=NAME, or "
                           "--match {1}=none to leave it out of the history. The reference has: {2}",
                           signature_of(program_, own), own.name, fmt::join(offered, "; ")));
    }

    const ir::Program& program_;
    const ir::Program& reference_;
    const std::string& builtin_;
    std::map<int, std::optional<int>> chosen_;
};

}  // namespace

Matching match_operations(const ir::Program& program, const ir::Program& reference, const std::string& builtin,
                          const std::string& given) {
    return Matcher(program, reference, builtin).match(given);
}

}  // namespace smr::properties
