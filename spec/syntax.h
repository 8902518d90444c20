// A .smr file as it was written, before slots are filled in.
#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "frontend/frontend.h"
#include "frontend/source.h"

namespace smr::spec {

/// A name or a number. A name may hold slot indices, as in "protect{K}".
struct Word {
    std::string text;
    Position position;
};

struct Family {
    std::vector<Word> indices;
    int first = 0;
    int last = 0;
};

struct Signature {
    Word name;
    std::vector<Parameter> parameters;
    bool is_route = false;  ///< It was not written: see automata::Call::Kind::Route.
};

struct NestedPair {
    Word open;
    Word close;
};

struct State {
    Word name;
    std::optional<Word> label;
    bool initial = false;
    bool final = false;
};

struct Term {
    Word variable;
    bool negated = false;
};

/// All of its terms must hold, so "*" has none.
using Argument = std::vector<Term>;

enum class EventKind { Enter, Exit, Load, Free, Alloc };

struct Event {
    EventKind kind = EventKind::Free;
    Word call;                        ///< For a free or an alloc, that word.
    std::vector<Argument> arguments;  ///< The thread, then the addresses.
};

struct Condition {
    Word left;
    std::string relation;
    Word right;
};

/// A transition from each source on each event to each target.
struct Rule {
    std::vector<Word> sources;
    std::vector<Event> events;
    std::vector<Word> targets;
    std::vector<Condition> conditions;
};

struct Observer {
    Word name;
    std::vector<Word> threads;
    std::vector<Word> pointers;
    std::vector<State> states;
    std::vector<Rule> rules;
    bool optional = false;  ///< It is left out for a program that makes no call whose enter or exit it forbids.
};

struct File {
    Source source;
    std::vector<Family> families;
    std::vector<Signature> signatures;
    std::vector<NestedPair> nestings;
    std::vector<Observer> observers;
    bool ignores_other_calls = false;
    bool has_alloc = false;
    /// Once handles are filled in: the calls that took one, with its place among the arguments.
    std::vector<std::pair<Word, int>> handle_places;
};

/// Throws InputError.
File parse(const Source& source);

/// The built-in spec of this name, or else the file at this path. Throws InputError.
Source find_source(const std::string& name_or_path);

}  // namespace smr::spec
