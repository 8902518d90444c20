// Gathers the atoms of one scope. Each family of atoms has a file of its own.
#pragma once

#include <absl/container/flat_hash_set.h>

#include <map>
#include <string>
#include <vector>

#include "verifier/prove/words/scope.h"
#include "verifier/prove/words/survey.h"

namespace smr::prover {

/// A term, with what a designer would call it.
struct Named {
    Term term;
    std::string text;
    ir::Type type;
    int cost = 0;
    Term mark = kFalse;
};

/// A site, with the arguments that select one value of it.
struct Access {
    const Site* site;
    Arguments args;
    Named value;
};

/// What all scopes of one system share.
struct Lexicon {
    System& system;
    Survey survey;
    bool rich;
    std::vector<std::vector<automata::Guarantee>> guarantees;  ///< For each automaton.
    std::vector<Atom> hinted;                                  ///< The parts of the user's lemmas.
};

class ScopeBuilder {
  public:
    /// A location of -1 stands for all of them.
    ScopeBuilder(Lexicon& shared, int location);

    void add(Term term, std::string holds, std::string fails, int cost);
    /// Adds "SUBJECT is WHAT".
    void add_is(const Named& subject, Term term, const std::string& what, int cost = 0);
    /// Adds a whole lemma that many proofs need as one atom, so that the search tries it before any clause.
    void add_rule(Term term, const std::string& text, int cost = -2);
    /// What an implementation's records point to matters only through the address that it is equal to.
    [[nodiscard]] bool is_of_interest(const Named& pointer) const;
    /// Whether every variable in the term has a meaning here.
    [[nodiscard]] bool can_say(Term term) const;
    /// The same for a term of the program's own, which may read no more than it does.
    [[nodiscard]] std::string say(Term term) const;
    [[nodiscard]] Access access(const Site& site, const Arguments& args, const std::string& text, int cost) const;
    /// The fields of what a pointer points to.
    [[nodiscard]] std::vector<Access> fields_of(const Named& pointer) const;
    [[nodiscard]] bool is_bound(const Named& x) const { return x.term == signature.n || x.term == signature.m; }

    Lexicon& lexicon;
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

  private:
    void gather_variables();

    absl::flat_hash_set<Term> added_;
    std::vector<bool> is_live_;
};

inline bool may_alias(const Named& a, const Named& b) {
    return a.type.pointee < 0 || b.type.pointee < 0 || a.type.pointee == b.type.pointee;
}

void add_heap_atoms(ScopeBuilder& builder);
void add_pair_atoms(ScopeBuilder& builder);
void add_number_atoms(ScopeBuilder& builder);
void add_scheme_atoms(ScopeBuilder& builder);
void add_hint(ScopeBuilder& builder, const ir::Lemma& hint);
std::vector<Law> ghost_laws(System& system);

}  // namespace smr::prover
