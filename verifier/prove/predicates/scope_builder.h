// Gathers the atoms of one scope.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <map>
#include <string>
#include <vector>

#include "verifier/prove/predicates/scope.h"
#include "verifier/prove/predicates/survey.h"
#include "verifier/prove/tunables.h"

namespace smr::prover {

class Forest;

/// A term, with what a designer would call it.
struct Named {
    Term term;
    std::string text;
    ir::Type type;
    int cost = 0;
    Term mark = kFalse;
    int component = -1;
};

/// A site, with the arguments that select one value of it.
struct Access {
    const Site* site;
    Arguments args;
    Named value;
};

/// The element of a node's array that a variable selects.
struct Selection {
    Named index;
    std::vector<Access> elements;
    Named chosen;
};

/// A number that is to be bounded by the others of its kind.
struct ClockReading {
    Named value;
    int function;  ///< One that gives a number of its kind.
    Term subject;  ///< The thread or address that it belongs to, or false.
    bool is_ghost;
};

/// A place where an implementation keeps retired nodes.
struct GarbageStore {
    Term has_n;
    std::string text;
    bool lasts;  ///< From one call to the next.
    bool is_shared = false;
    Arguments parts;  ///< For a short array: whether each element has `n`.
};

/// What all scopes of one system share.
struct Lexicon {
    System& system;
    Survey survey;
    Detail detail;
    bool relates_threads;
    std::vector<std::vector<automata::Guarantee>> guarantees;  ///< For each automaton.
    std::vector<Atom> hinted;                                  ///< The parts of the user's lemmas.
};

class ScopeBuilder {
  public:
    /// A location of -1 stands for all of them.
    ScopeBuilder(Lexicon& shared, int location);

    Formula operator()(const Named& x) const { return now.of(x.term); }

    /// Null if the atom is a constant or is there already.
    Atom* add(Term term, std::string holds, std::string fails, int cost);
    /// Adds "SUBJECT is WHAT".
    Atom* add_is(const Named& subject, Term term, const std::string& what, int cost = 0);
    /// The same for an address. That it is so unless it is null is one atom too, or a clause that says so would rank
    /// behind shorter ones that hold by accident.
    void add_status(const Named& x, Term term, const std::string& what, int cost = 0);
    Atom* add_equality(const Named& x, const Named& y);
    /// Adds a whole lemma that many proofs need as one atom, so that the search tries it before any clause.
    void add_rule(Term term, const std::string& text, int cost = -2);

    [[nodiscard]] bool is_everywhere() const { return scope.location < 0; }
    [[nodiscard]] bool is_in_teardown() const;
    [[nodiscard]] bool relates_threads() const { return lexicon.relates_threads; }
    [[nodiscard]] const Named& any_node() const { return bases.back(); }
    [[nodiscard]] Formula is_live(Term x) const { return now(signature.used, {x}) && !now(signature.retired, {x}); }
    /// Whether two pointers, or a global and a pointer, belong to the same part of the program.
    [[nodiscard]] static bool may_meet(const Named& x, const Named& y) {
        return x.component < 0 || y.component < 0 || x.component == y.component;
    }
    [[nodiscard]] bool concerns(const Site& global, const Named& x) const;
    /// The scope's indices, and those that the program would compute from the fields of x, as from its key.
    [[nodiscard]] std::vector<Named> indices_for(const Named& x) const;
    [[nodiscard]] std::string label_of(const Site& site) const;
    /// What an implementation's records point to matters only through the address that it is equal to.
    [[nodiscard]] bool is_of_interest(const Named& pointer) const;
    /// The further forest that it is a link of, if layers are kept apart. Only that forest's predicates speak of it.
    [[nodiscard]] const Forest* layer_of(const Named& pointer) const;
    /// Whether every variable in the term has a meaning here. `n` and `u` have one only `with_bound`.
    [[nodiscard]] bool can_say(Term term, bool with_bound = false) const;
    /// The same for a term of the program's own, which may read no more than it does.
    [[nodiscard]] std::string say(Term term) const;
    [[nodiscard]] Access access(const Site& site, const Arguments& args, const std::string& text, int cost) const;
    /// The fields of what a pointer points to.
    [[nodiscard]] std::vector<Access> fields_of(const Named& pointer) const;
    [[nodiscard]] bool is_bound(const Named& x) const { return x.term == signature.n || x.term == signature.m; }

    Lexicon& lexicon;
    const Survey& survey;
    const Detail& detail;
    System& system;
    Terms& terms;
    const Signature& signature;
    const Store& now;
    Scope scope;

    std::vector<Access> variables;  ///< Live locals and globals, and the lasting locals of `u` if it is of interest.
    std::vector<const Site*> sets;
    std::vector<Named> indices;
    std::vector<Named> bases;     ///< The pointers among the variables, and `n`.
    std::vector<Access> fields;   ///< One step from each base.
    std::vector<Named> pointers;  ///< The bases, and the pointers among the fields.
    std::vector<Selection> selections;
    std::vector<Access> tested;          ///< The variables and fields whose mark or value the program acts on.
    std::vector<Access> tested_further;  ///< The same, one step further.
    std::vector<Access> numbers;         ///< The integers and keys among `tested`.
    std::vector<ClockReading> readings;
    std::vector<GarbageStore> stores;

  private:
    void gather_variables();
    void gather_elements();
    void gather_tested();

    int component_ = -1;
    absl::flat_hash_set<Term> added_;
    std::vector<bool> is_live_;
};

inline bool may_alias(const Named& a, const Named& b) {
    return ScopeBuilder::may_meet(a, b) &&
           (a.type.pointee < 0 || b.type.pointee < 0 || a.type.pointee == b.type.pointee);
}

// Each family of predicates on the program's own state has a file. Those on ghost state are in `ghost/`.
void add_pointer_predicates(ScopeBuilder& builder);
void add_pair_predicates(ScopeBuilder& builder);
void add_number_predicates(ScopeBuilder& builder);
void add_automaton_predicates(ScopeBuilder& builder);
void add_garbage_predicates(ScopeBuilder& builder);
void add_thread_predicates(ScopeBuilder& builder);
void add_hint(ScopeBuilder& builder, const ir::Lemma& hint);

}  // namespace smr::prover
