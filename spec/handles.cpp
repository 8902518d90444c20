// Fills in handles. `lock(T, D)` in the observer for the handle d becomes `lock[d](T)`, and `lock(T, !D)` becomes the
// calls for all other handles. A handle that each thread has for itself is known by its owner too, which takes one more
// thread variable, unless only the owner can set the observer going. Every engine knows `retire` as one call, so where
// a program retires with several handles, an event just before it tells which.
#include "spec/handles.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <optional>
#include <utility>

#include "automata/events.h"
#include "spec/limits.h"
#include "spec/slots.h"

namespace smr::spec {
namespace {

/// "protect{K}" and "protect{J}" name the same calls.
std::string outline_of(const Word& call) {
    Binding blank;
    for (const Word& index : indices_of(call)) blank[index.text] = -1;
    return fill(call, blank);
}

Word suffixed(Word word, const std::string& suffix) {
    word.text += suffix;
    return word;
}

bool has_term(const Argument& argument, const Word& variable, bool negated) {
    return std::ranges::any_of(
        argument, [&](const Term& term) { return term.variable.text == variable.text && term.negated == negated; });
}

/// Whether a copy for two different threads can never leave its initial states.
bool starts_only_with_both(const Observer& observer) {
    const auto may_be_initial = [&](const Word& source) {
        return std::ranges::any_of(observer.states, [&](const State& state) {
            return state.initial &&
                   (state.name.text == source.text || !indices_of(state.name).empty() || !indices_of(source).empty());
        });
    };
    const auto is_by_both = [&](const Event& event) {
        return !event.arguments.empty() && has_term(event.arguments[0], observer.threads[0], false) &&
               has_term(event.arguments[0], observer.threads[1], false);
    };
    return observer.threads.size() == 2 && std::ranges::all_of(observer.rules, [&](const Rule& rule) {
               return std::ranges::none_of(rule.sources, may_be_initial) ||
                      std::ranges::all_of(rule.events, is_by_both);
           });
}

/// Keeps only the copies whose two threads are the same.
void unite_threads(Observer& observer) {
    const Word second = observer.threads[1];
    observer.threads.pop_back();
    const Word& first = observer.threads[0];
    for (Rule& rule : observer.rules) {
        for (Event& event : rule.events) {
            if (event.arguments.empty()) continue;
            for (Term& term : event.arguments[0]) {
                if (term.variable.text == second.text) term.variable = first;
            }
        }
        std::erase_if(rule.events, [&](const Event& event) {
            return !event.arguments.empty() && has_term(event.arguments[0], first, false) &&
                   has_term(event.arguments[0], first, true);
        });
    }
}

class HandleFiller {
  public:
    HandleFiller(const File& file, const std::vector<Handle>& handles) : file_(file), handles_(handles) {
        for (const Signature& signature : file.signatures) {
            std::vector<Parameter> passed = signature.parameters;
            std::erase(passed, Parameter::Source);
            const auto handle = std::ranges::find(passed, Parameter::Handle);
            if (handle == passed.end()) continue;
            const int place = static_cast<int>(handle - passed.begin());
            places_[outline_of(signature.name)] = place;
            result_places_.emplace_back(signature.name, place);
        }
        routes_ = places_.contains("retire") && std::ranges::count(handles, true, &Handle::retires) > 1;
    }

    [[nodiscard]] bool needed() const { return !places_.empty(); }

    [[nodiscard]] File filled() const {
        if (std::ssize(handles_) > kMaxHandles)
            throw InputError(fmt::format("a program has at most {} handles", kMaxHandles));
        File result = file_;
        result.handle_places = result_places_;
        result.signatures.clear();
        for (const Signature& signature : file_.signatures) add_signatures(signature, result.signatures);
        result.nestings.clear();
        for (const NestedPair& pair : file_.nestings) add_nestings(pair, result.nestings);
        result.observers.clear();
        for (const Observer& observer : file_.observers) add_observers(observer, result.observers);
        return result;
    }

  private:
    [[noreturn]] void refuse(const Word& word, const std::string& cause) const {
        throw InputError(file_.source, word.position, cause);
    }

    [[nodiscard]] std::optional<int> place_in(const Word& call) const {
        const auto found = places_.find(outline_of(call));
        return found == places_.end() ? std::nullopt : std::optional(found->second);
    }

    /// The handle among an event's arguments, the first of which is the thread. An exit has none.
    [[nodiscard]] const Argument* handle_of(const Event& event) const {
        const std::optional<int> place = place_in(event.call);
        if (!place || (event.kind != EventKind::Enter && event.kind != EventKind::Load)) return nullptr;
        if (*place + 1 >= std::ssize(event.arguments))
            refuse(event.call, "this event lacks the argument for its handle");
        return &event.arguments[*place + 1];
    }

    void add_signatures(Signature signature, std::vector<Signature>& out) const {
        const bool is_retire = signature.name.text == "retire";
        if (is_retire && place_in(signature.name).value_or(1) != 1)
            refuse(signature.name, "the handle of 'retire' comes last");
        if (std::erase(signature.parameters, Parameter::Handle) == 0 || is_retire) out.push_back(signature);
        if (!place_in(signature.name) || (is_retire && !routes_)) return;
        for (const Handle& handle : handles_) {
            const Word route{automata::route_of(handle.suffix), signature.name.position};
            out.push_back(
                {is_retire ? route : suffixed(signature.name, handle.suffix), signature.parameters, is_retire});
        }
    }

    void add_nestings(const NestedPair& pair, std::vector<NestedPair>& out) const {
        if (place_in(pair.open).has_value() != place_in(pair.close).has_value()) {
            refuse(pair.open, "of two calls that nest, both take a handle or neither does");
        }
        if (!place_in(pair.open)) return out.push_back(pair);
        for (const Handle& handle : handles_) {
            out.push_back({suffixed(pair.open, handle.suffix), suffixed(pair.close, handle.suffix)});
        }
    }

    /// The variable that the observer uses for a handle, or "".
    [[nodiscard]] std::string handle_variable(const Observer& observer) const {
        std::string name;
        for (const Rule& rule : observer.rules) {
            for (const Event& event : rule.events) {
                const Argument* handle = handle_of(event);
                for (const Term& term : handle != nullptr ? *handle : Argument()) {
                    if (std::ranges::count(observer.pointers, term.variable.text, &Word::text) == 0) {
                        refuse(term.variable,
                               fmt::format("the pointer variable '{}' is not declared", term.variable.text));
                    }
                    if (!name.empty() && name != term.variable.text) {
                        refuse(term.variable, "an observer has at most one variable for a handle");
                    }
                    name = term.variable.text;
                }
            }
        }
        return name;
    }

    void add_observers(const Observer& observer, std::vector<Observer>& out) const {
        const std::string variable = handle_variable(observer);
        for (const Handle& watched : handles_) {
            Observer copy = observer;
            if (!variable.empty()) copy.name.text += watched.suffix;
            std::erase_if(copy.pointers, [&](const Word& pointer) { return pointer.text == variable; });
            const Word owner{variable + "+owner", observer.name.position};
            if (!variable.empty() && watched.per_thread) {
                if (std::ssize(copy.threads) == kMaxThreadVariables) {
                    refuse(observer.name, "an observer with two threads follows only handles that `init` makes");
                }
                copy.threads.push_back(owner);
            }
            for (Rule& rule : copy.rules) {
                for (const Event& event : std::exchange(rule.events, {}))
                    add_events(event, watched, owner, rule.events);
            }
            if (copy.threads.size() > observer.threads.size() && starts_only_with_both(copy)) unite_threads(copy);
            out.push_back(std::move(copy));
            if (variable.empty()) return;
        }
    }

    void add_events(const Event& event, const Handle& watched, const Word& owner, std::vector<Event>& out) const {
        const std::optional<int> place = place_in(event.call);
        const bool is_retire = event.call.text == "retire";
        if (!place || (is_retire && event.kind == EventKind::Exit)) return out.push_back(event);
        const Argument* argument = handle_of(event);
        const Argument terms = argument != nullptr ? *argument : Argument();
        Event bare = event;
        if (argument != nullptr) bare.arguments.erase(bare.arguments.begin() + *place + 1);
        if (is_retire && terms.empty() && !routes_) return out.push_back(bare);
        for (const Handle& handle : handles_) {
            if (is_retire && !handle.retires) continue;
            Event copy = bare;
            if (!is_retire) copy.call.text += handle.suffix;
            if (is_retire && routes_) copy.call.text = automata::route_of(handle.suffix);
            bool possible = true;
            for (const Term& term : terms) {
                if (&handle == &watched && handle.per_thread) {
                    copy.arguments[0].push_back({owner, term.negated});
                } else {
                    possible = possible && term.negated != (&handle == &watched);
                }
            }
            if (possible) out.push_back(std::move(copy));
        }
    }

    const File& file_;
    const std::vector<Handle>& handles_;
    std::map<std::string, int> places_;
    std::vector<std::pair<Word, int>> result_places_;
    bool routes_ = false;
};

}  // namespace

File with_handles(File file, const std::vector<Handle>& handles) {
    const HandleFiller filler(file, handles);
    if (!filler.needed()) return file;
    return filler.filled();
}

std::vector<Handle> some_handles(int count) {
    std::vector<Handle> handles{{}};
    for (int i = 1; i < std::min(count, kMaxHandles); ++i) handles.push_back({fmt::format("_{}", i)});
    return handles;
}

}  // namespace smr::spec
