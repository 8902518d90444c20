// The calls of a spec: those that it declares, or else those that its transitions name.
#include "spec/calls.h"

#include <fmt/format.h>

#include <algorithm>

#include "automata/events.h"
#include "spec/limits.h"

namespace smr::spec {
namespace {

std::string stem_of(const std::string& path) {
    std::string name = path.substr(path.find_last_of('/') + 1);
    if (name.ends_with(".smr")) name.resize(name.size() - 4);
    return name;
}

void add_call(const File& file, automata::Spec& spec, const automata::Call& call, Position position) {
    if (automata::find_call(spec, call.name)) return;
    const auto refuse = [&](const std::string& cause) { throw InputError(file.source, position, cause); };
    if (call.name == "free") refuse("'free' is an event of its own and no call; write 'free(thread, address)'");
    if (call.arguments > kMaxArguments) refuse(fmt::format("a call takes at most {} addresses", kMaxArguments));
    if (call.name == automata::kThreadStart && call.arguments > 0) refuse("'init_thread' takes no address");
    if (std::ssize(spec.calls) == kMaxCalls) refuse(fmt::format("a spec has at most {} calls", kMaxCalls));
    if (call.source >= 0 && call.arguments == kMaxArguments) {
        refuse(fmt::format("a call takes at most {} addresses, its source among them", kMaxArguments));
    }
    spec.calls.push_back(call);
    if (call.source >= 0)
        spec.calls.push_back({automata::load_of(call.name), call.arguments + 1, automata::Call::Kind::Load});
}

automata::Call declared_call(const Signature& signature, const Binding& binding) {
    const std::vector<Parameter>& parameters = signature.parameters;
    const auto source = std::ranges::find(parameters, Parameter::Source);
    return {fill(signature.name, binding), static_cast<int>(std::ranges::count(parameters, Parameter::Pointer)),
            signature.is_route ? automata::Call::Kind::Route : automata::Call::Kind::Plain,
            source == parameters.end() ? -1 : static_cast<int>(source - parameters.begin())};
}

void declare_calls(const File& file, const Slots& slots, automata::Spec& spec) {
    for (const Signature& signature : file.signatures) {
        for (const Binding& binding : bindings(file, slots, indices_of(signature.name))) {
            const automata::Call call = declared_call(signature, binding);
            add_call(file, spec, call, signature.name.position);
            const automata::Call& known = spec.calls[require_call(file, spec, call.name, signature.name.position)];
            if (known != call) {
                throw InputError(file.source, signature.name.position,
                                 fmt::format("'{}' already takes {} pointer(s)", call.name, known.arguments));
            }
        }
    }
}

/// A call takes as many addresses as its first enter shows, and none if it has no enter.
void infer_calls(const File& file, const Slots& slots, automata::Spec& spec) {
    std::map<std::string, int> arguments;
    for (const Observer& observer : file.observers) {
        for (const Rule& rule : observer.rules) {
            for (const Event& event : rule.events) {
                if (event.kind != EventKind::Enter || event.arguments.empty()) continue;
                for (const Binding& binding : bindings(file, slots, indices_of(event.call))) {
                    arguments.emplace(fill(event.call, binding), static_cast<int>(event.arguments.size()) - 1);
                }
            }
        }
    }
    for (const Word& mention : call_mentions(file)) {
        for (const Binding& binding : bindings(file, slots, indices_of(mention))) {
            const std::string name = fill(mention, binding);
            add_call(file, spec, {name, arguments[name]}, mention.position);
        }
    }
}

void add_nestings(const File& file, const Slots& slots, automata::Spec& spec) {
    std::set<int> nested;
    const auto take = [&](const Word& word, const Binding& binding) {
        const std::string name = fill(word, binding);
        const int call = require_call(file, spec, name, word.position);
        if (call == automata::kRetire || name == automata::kThreadStart) {
            throw InputError(file.source, word.position, fmt::format("'{}' cannot nest", name));
        }
        if (!nested.insert(call).second) {
            throw InputError(file.source, word.position, fmt::format("'{}' is already half of a nesting pair", name));
        }
        return call;
    };
    for (const NestedPair& pair : file.nestings) {
        for (const Binding& outer : bindings(file, slots, indices_of(pair.open))) {
            for (const Binding& binding : bindings(file, slots, indices_of(pair.close), outer)) {
                spec.nestings.push_back({take(pair.open, binding), take(pair.close, binding)});
            }
        }
    }
}

/// A call that is written out in full, like "protect0", exists even if the slot of that number does not.
void add_written_out_calls(const File& file, automata::Spec& spec) {
    automata::Spec whole;
    declare_calls(file, first_slots(file, kMaxSlots), whole);
    for (const Word& mention : call_mentions(file)) {
        if (mention.text == automata::kThreadStart) add_call(file, spec, {mention.text, 0}, mention.position);
        if (const auto call = automata::find_call(whole, mention.text)) {
            add_call(file, spec, whole.calls[*call], mention.position);
        }
    }
}

}  // namespace

automata::Spec collect_calls(const File& file, const Slots& slots) {
    automata::Spec spec;
    spec.name = stem_of(file.source.path);
    spec.ignores_other_calls = file.ignores_other_calls;
    spec.calls.push_back({"retire", 1});
    if (file.signatures.empty()) {
        infer_calls(file, slots, spec);
    } else {
        declare_calls(file, slots, spec);
        add_written_out_calls(file, spec);
    }
    add_nestings(file, slots, spec);
    if (file.has_alloc) {
        if (automata::find_call(spec, automata::kAlloc)) {
            throw InputError(file.source, {1, 1}, "a spec that has the event 'alloc' cannot have a call of that name");
        }
        spec.calls.push_back({automata::kAlloc, 1, automata::Call::Kind::Alloc});
    }
    for (const auto& [call, place] : file.handle_places) {
        for (const Binding& binding : bindings(file, slots, indices_of(call)))
            spec.handle_places[fill(call, binding)] = place;
    }
    return spec;
}

int require_call(const File& file, const automata::Spec& spec, const std::string& name, Position position) {
    if (const auto call = automata::find_call(spec, name)) return *call;
    std::vector<std::string> names;
    for (const automata::Call& call : spec.calls) names.push_back(call.name);
    throw InputError(file.source, position,
                     fmt::format("the call '{}' is not declared{}", name, suggestion(name, names)));
}

}  // namespace smr::spec
