// Families of slots: which slots are instantiated, and the names that `{K}` stands for.
#include "spec/slots.h"

#include <fmt/format.h>

#include <cctype>
#include <utility>

#include "spec/limits.h"

namespace smr::spec {
namespace {

bool is_number(const Word& word) { return std::isdigit(static_cast<unsigned char>(word.text.front())) != 0; }

std::size_t family_of(const File& file, const Word& index) {
    std::vector<std::string> declared;
    for (std::size_t family = 0; family < file.families.size(); ++family) {
        for (const Word& candidate : file.families[family].indices) {
            if (candidate.text == index.text) return family;
            declared.push_back(candidate.text);
        }
    }
    const std::string near = suggestion(index.text, declared);
    throw InputError(
        file.source, index.position,
        fmt::format("'{}' is not a slot index{}", index.text,
                    near.empty() ? fmt::format("; declare it, as in 'slots {} in 0..7;'", index.text) : near));
}

}  // namespace

Slots first_slots(const File& file, int count) {
    Slots slots;
    for (const Family& family : file.families) {
        std::set<int>& chosen = slots.emplace_back();
        for (int slot = family.first; slot <= family.last && std::ssize(chosen) < count; ++slot) chosen.insert(slot);
    }
    return slots;
}

std::vector<Word> call_mentions(const File& file) {
    std::vector<Word> mentions;
    for (const Signature& signature : file.signatures) mentions.push_back(signature.name);
    for (const Observer& observer : file.observers) {
        for (const Rule& rule : observer.rules) {
            for (const Event& event : rule.events) {
                if (event.kind != EventKind::Free && event.kind != EventKind::Alloc) mentions.push_back(event.call);
            }
        }
    }
    for (const NestedPair& pair : file.nestings) mentions.insert(mentions.end(), {pair.open, pair.close});
    return mentions;
}

Slots slots_named(const File& file, const std::set<std::string>& names) {
    const Slots all = first_slots(file, kMaxSlots);
    Slots slots(all.size());
    for (const Word& call : call_mentions(file)) {
        const std::vector<Word> indices = indices_of(call);
        for (const Binding& binding : bindings(file, all, indices)) {
            if (!names.contains(fill(call, binding))) continue;
            for (const Word& index : indices) slots[family_of(file, index)].insert(binding.at(index.text));
        }
    }
    return slots;
}

std::vector<Word> indices_of(const Word& name) {
    std::vector<Word> indices;
    for (auto open = name.text.find('{'); open != std::string::npos; open = name.text.find('{', open + 1)) {
        Position position = name.position;
        position.column += static_cast<int>(open) + 1;
        indices.push_back({name.text.substr(open + 1, name.text.find('}', open) - open - 1), position});
    }
    return indices;
}

std::vector<Binding> bindings(const File& file, const Slots& slots, const std::vector<Word>& indices,
                              const Binding& outer) {
    std::vector<Binding> result{outer};
    for (const Word& index : indices) {
        const std::set<int>& choices = slots[family_of(file, index)];
        if (result.empty() || result.front().contains(index.text)) continue;
        if (result.size() * choices.size() > static_cast<std::size_t>(kMaxTransitions)) {
            throw InputError(file.source, index.position,
                             fmt::format("these slot indices have more than {} combinations", kMaxTransitions));
        }
        std::vector<Binding> extended;
        for (const Binding& binding : result) {
            for (const int slot : choices) extended.emplace_back(binding).emplace(index.text, slot);
        }
        result = std::move(extended);
    }
    return result;
}

std::string fill(const Word& name, const Binding& binding) {
    std::string text = name.text;
    for (const Word& index : indices_of(name)) {
        text.replace(text.find('{'), index.text.size() + 2, std::to_string(binding.at(index.text)));
    }
    return text;
}

std::vector<Word> indices_of(const Condition& condition) {
    std::vector<Word> indices;
    for (const Word& operand : {condition.left, condition.right}) {
        if (!is_number(operand)) indices.push_back(operand);
    }
    return indices;
}

bool holds(const Condition& condition, const Binding& binding) {
    const auto value = [&](const Word& word) { return is_number(word) ? std::stoi(word.text) : binding.at(word.text); };
    const int left = value(condition.left);
    const int right = value(condition.right);
    const std::string& relation = condition.relation;
    if (relation == "!=") return left != right;
    if (left == right) return relation.back() == '=';
    return relation.front() == (left < right ? '<' : '>');
}

}  // namespace smr::spec
