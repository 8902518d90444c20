// A parsed file to calls and nondeterministic automata: slots are filled in, and every name is checked.
#include "spec/expand.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "automata/events.h"
#include "automata/minimise.h"
#include "spec/calls.h"
#include "spec/limits.h"

namespace smr::spec {
namespace {

void require_distinct(const File& file, const std::vector<Word>& words) {
    std::set<std::string> seen;
    for (const Word& word : words) {
        if (!indices_of(word).empty())
            throw InputError(file.source, word.position, "this name cannot hold a slot index");
        if (!seen.insert(word.text).second) {
            throw InputError(file.source, word.position, fmt::format("'{}' is declared twice", word.text));
        }
    }
}

bool mentions(const Observer& observer, const Word& variable) {
    for (const Rule& rule : observer.rules) {
        for (const Event& event : rule.events) {
            for (const Argument& argument : event.arguments) {
                const auto is_it = [&](const Term& term) { return term.variable.text == variable.text; };
                if (std::any_of(argument.begin(), argument.end(), is_it)) return true;
            }
        }
    }
    return false;
}

std::vector<Word> indices_of_rule(const Rule& rule) {
    std::vector<Word> indices;
    const auto add = [&](const std::vector<Word>& more) { indices.insert(indices.end(), more.begin(), more.end()); };
    for (const Word& state : rule.sources) add(indices_of(state));
    for (const Event& event : rule.events) add(indices_of(event.call));
    for (const Word& state : rule.targets) add(indices_of(state));
    for (const Condition& condition : rule.conditions) add(indices_of(condition));
    return indices;
}

class InstanceBuilder {
  public:
    InstanceBuilder(const File& file, const Slots& slots, const automata::Spec& spec, const Observer& observer,
                    int& budget)
        : file_(file), slots_(slots), spec_(spec), observer_(observer), budget_(budget) {}

    Instance build(const Binding& outer) {
        result_.automaton.name = fill(observer_.name, outer);
        result_.position = observer_.name.position;
        result_.optional = observer_.optional;
        add_variables();
        for (const State& state : observer_.states) {
            for (const Binding& binding : bindings(file_, slots_, indices_of(state.name), outer)) {
                add_state(state, binding);
            }
        }
        for (const Rule& rule : observer_.rules) {
            for (const Binding& binding : bindings(file_, slots_, indices_of_rule(rule), outer))
                add_rule(rule, binding);
        }
        if (std::none_of(observer_.states.begin(), observer_.states.end(), [](const State& s) { return s.initial; })) {
            refuse(observer_.name, "no state is marked [initial]");
        }
        return std::move(result_);
    }

  private:
    [[noreturn]] void refuse(const Word& word, const std::string& cause) const {
        throw InputError(file_.source, word.position, cause);
    }

    /// A variable that no transition uses would only multiply the copies of the automaton.
    void add_variables() {
        std::vector<Word> all = observer_.threads;
        all.insert(all.end(), observer_.pointers.begin(), observer_.pointers.end());
        require_distinct(file_, all);
        if (std::ssize(observer_.threads) > kMaxThreadVariables) {
            refuse(observer_.threads[kMaxThreadVariables], "an observer has at most two thread variables");
        }
        if (std::ssize(observer_.pointers) > kMaxPointerVariables) {
            refuse(observer_.pointers[kMaxPointerVariables],
                   "an observer has at most one pointer variable, and one more for a handle");
        }
        for (const Word& thread : observer_.threads) {
            if (mentions(observer_, thread)) result_.thread_variables.push_back(thread.text);
        }
        for (const Word& pointer : observer_.pointers) {
            if (mentions(observer_, pointer)) result_.pointer_variable = pointer.text;
        }
        result_.automaton.threads = static_cast<int>(result_.thread_variables.size());
        result_.automaton.watches_address = !result_.pointer_variable.empty();
    }

    void add_state(const State& state, const Binding& binding) {
        const std::string name = fill(state.name, binding);
        std::string shown = name;
        if (state.label) {
            for (const Word& index : indices_of(*state.label)) {
                if (!binding.contains(index.text)) refuse(index, "a label may use only the indices of its state");
            }
            shown = fill(*state.label, binding);
        }
        std::vector<std::string>& states = result_.automaton.states;
        if (std::find(states.begin(), states.end(), shown) != states.end()) shown += "_" + name;
        const int number = state.final ? automata::kFinal : static_cast<int>(states.size());
        if (!numbers_.emplace(name, number).second) refuse(state.name, fmt::format("'{}' is declared twice", name));
        if (!indices_of(state.name).empty()) of_slots_.insert(name);
        if (state.initial && state.final)
            refuse(state.name, "an initial state cannot be final: that forbids every run");
        if (std::ssize(numbers_) > kMaxWrittenStates) {
            refuse(state.name, fmt::format("an observer has at most {} states", kMaxWrittenStates));
        }
        if (state.final) {
            if (result_.final_state.empty()) result_.final_state = shown;
            return;
        }
        if (state.initial) result_.automaton.initial.push_back(number);
        states.push_back(shown);
        result_.state_positions.push_back(state.name.position);
    }

    [[nodiscard]] int state_number(const Word& word, const Binding& binding) const {
        const std::string name = fill(word, binding);
        if (const auto found = numbers_.find(name); found != numbers_.end()) {
            if (of_slots_.contains(name) && indices_of(word).empty()) {
                refuse(word, fmt::format("'{}' exists only if its slot is used; name it by an index, and add a "
                                         "condition such as 'where K == 0'",
                                         name));
            }
            return found->second;
        }
        std::vector<std::string> declared;
        for (const State& state : observer_.states) declared.push_back(state.name.text);
        refuse(word, fmt::format("the state '{}' is not declared{}", word.text, suggestion(word.text, declared)));
    }

    /// The bit of a match that the argument in this place speaks of.
    [[nodiscard]] unsigned bit_of(const Word& variable, int place) const {
        const std::vector<std::string>& threads = result_.thread_variables;
        const auto thread = std::find(threads.begin(), threads.end(), variable.text);
        if (thread != threads.end()) {
            if (place > 0)
                refuse(variable, fmt::format("'{}' is a thread, but an address belongs here", variable.text));
            return automata::thread_bit(static_cast<int>(thread - threads.begin()));
        }
        if (variable.text == result_.pointer_variable) {
            if (place == 0)
                refuse(variable, fmt::format("'{}' is a pointer, but the thread comes first", variable.text));
            return automata::names_address(place - 1);
        }
        std::vector<std::string> declared;
        for (const Word& word : place == 0 ? observer_.threads : observer_.pointers) declared.push_back(word.text);
        refuse(variable,
               fmt::format("the variable '{}' is not declared{}", variable.text, suggestion(variable.text, declared)));
    }

    [[nodiscard]] int event_number(const Event& event, const Binding& binding) const {
        if (event.kind == EventKind::Free) return automata::kFreeEvent;
        const int call = require_call(file_, spec_, fill(event.call, binding), event.call.position);
        if (event.kind == EventKind::Exit) return automata::exit_event(call);
        if (event.kind != EventKind::Load) return automata::enter_event(call);
        if (spec_.calls[call].source < 0) {
            refuse(event.call, fmt::format("only a call that is declared with a source loads, as in 'call {}(source);'",
                                           event.call.text));
        }
        return automata::enter_event(call + 1);
    }

    [[nodiscard]] automata::Transition pattern(const Event& event, const Binding& binding) const {
        automata::Transition transition;
        transition.event = event_number(event, binding);
        const int addresses = automata::arguments_of(spec_, transition.event);
        if (std::ssize(event.arguments) != 1 + addresses) {
            std::string wanted = "thread";
            for (int i = 0; i < addresses; ++i) wanted += ", address";
            refuse(event.call, fmt::format("wrong number of arguments: this event is '{}({})'",
                                           automata::event_name(spec_, transition.event), wanted));
        }
        for (int place = 0; place <= addresses; ++place) {
            for (const Term& term : event.arguments[place]) {
                (term.negated ? transition.excluded : transition.required) |= bit_of(term.variable, place);
            }
        }
        return transition;
    }

    void add_rule(const Rule& rule, const Binding& binding) {
        const bool applies = std::all_of(rule.conditions.begin(), rule.conditions.end(),
                                         [&](const Condition& condition) { return holds(condition, binding); });
        for (const Event& event : rule.events) {
            for (const Word& source : rule.sources) {
                for (const Word& target : rule.targets) {
                    if (--budget_ < 0)
                        refuse(source, fmt::format("a spec has at most {} transitions", kMaxTransitions));
                    if (applies) add_transition(source, event, target, binding);
                }
            }
        }
    }

    void add_transition(const Word& source, const Event& event, const Word& target, const Binding& binding) {
        const int from = state_number(source, binding);
        automata::Transition transition = pattern(event, binding);
        transition.from = from;
        transition.to = state_number(target, binding);
        if (transition.to == automata::kFinal && (event.kind == EventKind::Load || event.kind == EventKind::Alloc)) {
            refuse(event.call, "neither a load nor an alloc can be forbidden; forbid an enter, an exit or a free");
        }
        if (from == automata::kFinal) {
            result_.rules_from_final.push_back(source.position);
            return;
        }
        result_.automaton.transitions.push_back(transition);
        result_.transition_positions.push_back(event.call.position);
    }

    const File& file_;
    const Slots& slots_;
    const automata::Spec& spec_;
    const Observer& observer_;
    int& budget_;
    std::map<std::string, int> numbers_;
    std::set<std::string> of_slots_;  ///< The states whose names were declared with an index.
    Instance result_;
};

Expansion expand_only(const File& file, const Slots& slots) {
    Expansion result{collect_calls(file, slots), {}};
    int budget = kMaxTransitions;
    std::set<std::string> names;
    for (const Observer& observer : file.observers) {
        for (const Binding& binding : bindings(file, slots, indices_of(observer.name))) {
            if (std::ssize(result.instances) == kMaxAutomata) {
                throw InputError(file.source, observer.name.position,
                                 fmt::format("a spec has at most {} automata", kMaxAutomata));
            }
            if (const std::string name = fill(observer.name, binding); !names.insert(name).second) {
                throw InputError(file.source, observer.name.position, fmt::format("'{}' is declared twice", name));
            }
            result.instances.push_back(InstanceBuilder(file, slots, result.spec, observer, budget).build(binding));
        }
    }
    return result;
}

}  // namespace

Expansion expand(const File& file, const Slots& slots) {
    std::vector<Word> indices;
    for (const Family& family : file.families)
        indices.insert(indices.end(), family.indices.begin(), family.indices.end());
    require_distinct(file, indices);
    const Slots all = first_slots(file, kMaxSlots);
    Expansion whole = expand_only(file, all);
    return slots == all ? whole : expand_only(file, slots);
}

automata::Spec finish(const File& file, const Expansion& expansion) {
    automata::Spec spec = expansion.spec;
    int states_left = kMaxStates;
    for (const Instance& instance : expansion.instances) {
        if (instance.automaton.initial.empty()) continue;  // Its initial states are those of slots that are not used.
        const std::optional<automata::Automaton> subsets = automata::determinise(spec, instance.automaton, states_left);
        if (!subsets) {
            throw InputError(
                file.source, instance.position,
                fmt::format("made deterministic, '{}' takes the spec past its limit of {} states; split it "
                            "into several observers, or use fewer slots",
                            instance.automaton.name, kMaxStates));
        }
        automata::Automaton minimal = automata::minimise(*subsets);
        states_left -= static_cast<int>(minimal.states.size());
        if (automata::breaks_on_enter(minimal) || automata::binds_scheme(minimal)) {
            spec.automata.push_back(std::move(minimal));
        }
    }
    return spec;
}

}  // namespace smr::spec
