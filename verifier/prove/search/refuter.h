// Answers a solver's counterexample with instances of plausible lemmas that it breaks: those already in use first, and
// then new ones, short and over nearby variables before long and far.
#pragma once

#include <map>
#include <vector>

#include "verifier/prove/invariant.h"
#include "verifier/prove/search/clauses.h"
#include "verifier/prove/search/separator.h"
#include "verifier/smt/solver.h"

namespace smr::prover {

/// One instance of a clause.
struct Use {
    int clause;
    Term thread;
    Binding binding;
    auto operator<=>(const Use&) const = default;
};

/// A thread that a question speaks of.
struct Party {
    Term thread;
    int location;                  ///< -1 if it may be anywhere.
    FunctionMask locals_in_focus;  ///< Those of its locals that the question mentions.
};

/// What the answers to one question may be built from.
struct Setting {
    std::vector<Party> parties;
    std::vector<Term> addresses;  ///< Those that the question mentions come first.
    std::size_t addresses_in_focus = 0;
    std::vector<Term> indices;
    std::vector<Term> variables;

    [[nodiscard]] int location_of(Term thread) const;
};

class Refuter {
  public:
    Refuter(System& system, const Vocabulary& vocabulary, const Sampler& sampler, Clauses& clauses, int longest_clause);

    Setting setting(Term question, std::vector<Party> parties);
    /// Empty if every plausible lemma that can be found allows the counterexample.
    std::vector<Use> refute(const Setting& setting, const smt::Counterexample& example);
    /// The binding that leaves every variable alone, cut down to those that the clause has.
    [[nodiscard]] Binding trimmed(int clause, Binding binding) const;

  private:
    struct Value {
        Term term;
        Word word;
        bool in_focus;
    };
    struct Values {
        std::vector<Value> addresses, threads, indices;
    };
    /// A scope's row for one thread and one binding.
    struct Reading {
        Binding binding;
        Row row;
        bool in_focus;
        unsigned novel;  ///< The variables that are not at their first value. A clause without them was met before.
    };
    struct Sheet {
        const Party* party;
        int scope;
        std::vector<Reading> readings;
    };
    struct Compiled {
        std::map<int, RowReader> scopes;
        std::map<int, smt::Evaluator> laws;
    };
    struct AtomShape {
        unsigned variables;
        FunctionMask locals;
    };

    Values name_values(const Setting& setting, const smt::Counterexample& example);
    Sheet read(const Party& party, Word thread, int scope, const Values& values, const smt::Counterexample& example);
    void find_broken_laws(const Values& values, const smt::Counterexample& example, std::vector<Use>& uses);
    void find_broken(const Sheet& sheet, bool used_here, std::vector<Use>& uses);
    void invent(const Sheet& sheet, int size, bool near, std::vector<Use>& uses);
    Compiled& compiled(const smt::Layout& layout) { return compiled_[{layout.addresses(), layout.threads()}]; }

    System& system_;
    const Vocabulary& vocabulary_;
    Clauses& clauses_;
    int longest_clause_;
    std::vector<Separator> separators_;
    std::vector<std::vector<AtomShape>> shapes_;
    std::vector<unsigned> scope_variables_;
    std::map<std::pair<int, int>, Compiled> compiled_;
};

}  // namespace smr::prover
