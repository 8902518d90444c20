// The words in which lemmas are written. A scope is a place where lemmas can hold, with the atoms that make sense
// there.
#pragma once

#include <string>
#include <vector>

#include "verifier/prove/system/system.h"

namespace smr::prover {

struct Atom {
    Term term;
    std::string holds;  ///< In words, and its negation in words.
    std::string fails;
    int cost = 0;          ///< Of two clauses that would do, the search takes the cheaper.
    bool is_rule = false;  ///< It is a lemma by itself, and no part of a longer clause.
    bool is_gain = false;  ///< A proof has no use for knowing that it is false.
};

/// Scopes are numbered: each location, then those that hold at all locations.
struct Scope {
    int location = -1;
    std::vector<Atom> atoms;
    std::vector<Term> pointers;  ///< The addresses that it can name without a bound variable.
    std::vector<Term> indices;   ///< The same for indices.
    std::vector<Atom> hints;     ///< The user's lemmas. Each is an atom, too.
};

/// A lemma that is no clause of atoms. It should hold everywhere by the way that ghost state is kept, and is proved
/// like any other if a proof uses it.
struct Law {
    Term formula;
    std::string text;
};

struct Vocabulary {
    std::vector<Scope> scopes;
    int everywhere = 0;
    std::vector<Law> laws;
};

/// Few, sharp atoms make for a quick search. The rich vocabulary is for programs that the plain one cannot prove.
Vocabulary choose_vocabulary(System& system, bool rich);

}  // namespace smr::prover
