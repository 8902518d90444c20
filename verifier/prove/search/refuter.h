// Answers a solver's counterexample with instances of plausible lemmas that it breaks: those already in use first, and
// then new ones, short and over nearby variables before long and far.
#pragma once

#include <functional>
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
    std::vector<Use> refute(const Setting& setting, const smt::Counterexample& example,
                            const std::function<bool(const Use&)>& is_asserted);
    /// The rows that a thread has in a scope once the transition has been taken from the counterexample.
    std::vector<Row> rows_after(const Setting& setting, const smt::Counterexample& example,
                                const Transition& transition, Term thread, int scope);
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
        bool is_alias;  ///< It says that two pointers are equal, neither of them null or a global.
        bool is_deep;   ///< It follows a link.
    };
    enum class Reach : std::uint8_t {
        Close,  ///< Everywhere: about `n` alone. At a location: about the question's variables, without following
                ///< links.
        Near,   ///< About the question's variables and `n`.
        Far,
    };
    /// One round of the search for new clauses. A size of 0 leaves those scopes out.
    struct Stage {
        int general_size;
        Reach general_reach;
        int located_size;
        Reach located_reach;
        /// Also clauses that the samples hardly test, that were given up elsewhere, or that do nothing but set pointers
        /// apart. Most of the last say that a list has no cycle, which is true, seldom needed, and hard to show.
        bool doubtful = false;
    };

    Values name_values(const Setting& setting, const smt::Counterexample& example);
    Sheet read(const Party& party, Word thread, int scope, const Values& values, const smt::Counterexample& example);
    void find_broken_laws(const Values& values, const smt::Counterexample& example, std::vector<Use>& uses);
    void find_broken(const Sheet& sheet, bool used_here, std::vector<Use>& uses);
    void drop_twins(int scope, const Row& row, Row& usable) const;
    void invent(const Sheet& sheet, int size, const Stage& stage, std::vector<Use>& uses);
    Compiled& compiled(const smt::Layout& layout) { return compiled_[{layout.addresses(), layout.threads()}]; }

    System& system_;
    const Vocabulary& vocabulary_;
    const Sampler& sampler_;
    Clauses& clauses_;
    int longest_clause_;
    std::vector<Separator> separators_;
    std::vector<std::vector<AtomShape>> shapes_;
    std::vector<std::vector<int>> by_cost_;  ///< Each scope's atoms, the cheapest first.
    std::vector<unsigned> scope_variables_;
    std::map<std::pair<int, int>, Compiled> compiled_;
};

}  // namespace smr::prover
