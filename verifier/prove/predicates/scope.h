// The predicates in which lemmas are written. A scope is a place where lemmas can hold, with the atoms that make sense
// there. It is the one table of predicates: the search, the output and quoted hints all read it.
#pragma once

#include <string>
#include <vector>

#include "verifier/prove/system/system.h"

namespace smr::prover {

struct Atom {
    enum class Use : std::uint8_t {
        Any,
        Alone,     ///< It is a lemma by itself, and no part of a longer clause.
        Positive,  ///< A proof has no use for knowing that it is false.
        Rule,      ///< Both: it is a lemma by itself, and only if true.
    };

    Term term;
    std::string holds;  ///< In words, and its negation in words.
    std::string fails;
    int cost = 0;  ///< Of two clauses that would do, the search takes the cheaper.
    Use use = Use::Any;
    Term global_lock = kFalse;    ///< If it says that this thread holds a global lock: that the lock is held.
    int location_of_u = -1;       ///< It says that `u` is another thread, at this location.
    int local_of_u = -1;          ///< It reads this variable of `u`, and has a meaning only where that is live.
    int component = -1;           ///< See Survey::component_of. No clause spans two.
    bool is_last_resort = false;  ///< Clauses with it tend to be true, needless and hard to show.
    Arguments trivial_if;         ///< Atoms with which it holds for a reason that they state more simply.
};

/// Scopes are numbered: each location, then those that hold at all locations.
struct Scope {
    int location = -1;
    std::vector<Atom> atoms;
    std::vector<Term> pointers;  ///< The addresses that it can name without a bound variable.
    std::vector<Term> indices;   ///< The same for indices.
    std::vector<Atom> hints;     ///< The user's lemmas. Each is an atom, too.
    std::vector<int> u_at;       ///< For each location, the atom that puts `u` there. It may have none at all.
    int u_is_self = -1;
};

/// Few, sharp predicates make for a quick search. More are for programs that those cannot prove.
struct Detail {
    bool authors = false;  ///< Who allocated a node.
    bool threads = false;  ///< Where a second thread is, and what its variables hold.
    bool rich = false;     ///< Two steps along pointers, two quantified nodes, and longer clauses.
    bool order = true;     ///< Which of two nodes comes first. In a ring that says little, and fails where it closes.
    bool operator==(const Detail&) const = default;
};

struct Vocabulary {
    Detail detail;
    bool relates_threads = false;  ///< Some atom speaks of a second thread, `u`.
    std::vector<Scope> scopes;
    int everywhere = 0;
    std::vector<Law> laws;
    /// For each function: a number for its kind, if it counts something that seldom bears on memory safety, or -1.
    std::vector<int> topic_of;
    std::vector<int> component_of_operation;
    int components = 1;
    bool has_loads = false;  ///< Some automaton has a LoadingCall.
};

Vocabulary choose_vocabulary(System& system, Detail detail);

/// A location's line, with a letter if the line has several.
std::string name_of_location(const System& system, int location);

}  // namespace smr::prover
