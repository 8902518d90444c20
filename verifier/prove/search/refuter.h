// Answers a solver's counterexample with instances of plausible lemmas that it breaks: those already in use first, and
// then new ones, short and over nearby variables before long and far.
#pragma once

#include <functional>
#include <map>
#include <vector>

#include "verifier/prove/invariant.h"
#include "verifier/prove/search/grounds.h"
#include "verifier/prove/search/separator.h"
#include "verifier/prove/search/shapes.h"
#include "verifier/smt/solver.h"

namespace smr::prover {

/// One instance of a clause.
struct Use {
    int clause;
    Term thread;
    Binding binding;
    int location = -1;  ///< If set, the thread may be anywhere, and the instance speaks only of when it is here.
    auto operator<=>(const Use&) const = default;
    template <class Hash>
    friend Hash AbslHashValue(Hash hash, const Use& use) {
        return Hash::combine(std::move(hash), use.clause, use.thread, use.binding, use.location);
    }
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
    FunctionMask topics = 0;  ///< The kinds of number that the question mentions; see Vocabulary::topic_of.
    LinkKinds links = 0;
    ComponentMask components = 0;
    absl::flat_hash_set<Term> tests;  ///< The formulas that are part of the question.
    bool is_write = false;            ///< The step writes to a structure.
};

/// How far the search for new clauses goes.
enum class Depth : std::uint8_t {
    Reuse,   ///< It invents none.
    Short,   ///< Clauses of a literal or two.
    Likely,  ///< All that the samples have put to a real test.
    /// Also those that they hardly test, that were given up elsewhere, or that do nothing but set pointers apart. Most
    /// of the last say that a list has no cycle, which is true, seldom needed, and hard to show.
    Doubtful,
};

class Refuter {
  public:
    Refuter(System& system, const Vocabulary& vocabulary, const Sampler& sampler, const Locks& locks, Clauses& clauses,
            Grounds& grounds);

    Setting setting(Term question, std::vector<Party> parties);
    /// Empty if every plausible lemma that can be found allows the counterexample.
    std::vector<Use> refute(const Setting& setting, const smt::Counterexample& example, Depth depth,
                            const std::function<bool(const Use&)>& is_asserted);
    /// The rows that a thread has in a scope once the transition has been taken from the counterexample.
    std::vector<Row> rows_after(const Setting& setting, const smt::Counterexample& example,
                                const Transition& transition, Term thread, int scope);
    /// The binding that leaves every variable alone, cut down to those that the clause has.
    [[nodiscard]] Binding trimmed(int clause, Binding binding) const;
    /// Leaves out the stages that put what a thread knows of its own nodes first.
    void start_from_all_nodes() { starts_near_ = false; }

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
    /// All the rows that one thread has in one scope.
    struct ThreadRows {
        const Party* party;
        int scope;
        int location;  ///< The party's, or the one that the counterexample happens to give it.
        FunctionMask topics;
        std::vector<Reading> readings;
        const Setting* setting = nullptr;
    };
    struct Compiled {
        std::map<int, RowReader> scopes;
        std::map<int, smt::Evaluator> laws;
    };
    enum class Reach : std::uint8_t {
        Close,  ///< Everywhere: about `n` alone. At a location: about the question's variables, without following
                ///< links.
        Near,   ///< About the question's variables and `n`.
        Far,
    };
    /// Clauses of exactly this size; 0 for none.
    struct Extent {
        int size = 0;
        Reach reach = Reach::Far;
    };
    enum class Threads : std::uint8_t {
        Known,     ///< Lemmas of the threads whose locations the question gives.
        Relating,  ///< Those of their lemmas that say where `u` is.
        Anywhere,  ///< Lemmas of the other threads, at the location that each has in the counterexample.
    };
    enum class Only : std::uint8_t {
        Always,
        Local,   ///< For a structure whose predicates speak of neighbours alone, with no ancestry and no second thread.
        Writes,  ///< The same, for a step that writes to it,
        Meetings,  ///< and for any step of one thread against a lemma of another at a known location.
        Loads,     ///< Where predicates read the variables of a thread that may be anywhere; see LoadingCall.
    };
    /// One round of the search for new clauses.
    struct Stage {
        Depth depth;
        Extent everywhere;
        Extent located;
        Threads threads = Threads::Known;
        Only only = Only::Always;
    };

    static std::span<const Stage> stages();
    [[nodiscard]] bool applies(const Stage& stage, const Setting& setting) const;
    [[nodiscard]] Row usable_atoms(const ThreadRows& rows, const Reading& reading, const Stage& stage, bool bound,
                                   Term free_lock) const;
    std::optional<Use> use_of(const ThreadRows& rows, int clause, const Reading& reading);
    [[nodiscard]] int price(const Use& use, const Setting& setting) const;
    std::vector<Use> run_stage(const Stage& stage, const std::vector<ThreadRows>& parties,
                               const std::function<bool(const Use&)>& is_asserted);
    Values name_values(const Setting& setting, const smt::Counterexample& example);
    ThreadRows read(const Party& party, Word thread, int scope, const Values& values,
                    const smt::Counterexample& example);
    void find_broken_laws(const Values& values, const smt::Counterexample& example, std::vector<Use>& uses);
    void find_broken(const ThreadRows& rows, bool used_here, std::vector<Use>& uses);
    void drop_twins(int scope, const Row& row, Row& usable) const;
    [[nodiscard]] bool is_disjointed(int scope, std::span<const Literal> literals) const;
    [[nodiscard]] bool is_unguarded(int scope, std::span<const Literal> literals) const;
    [[nodiscard]] bool mixes_layers(int scope, std::span<const Literal> literals) const;
    [[nodiscard]] bool is_worthless(int scope, std::span<const Literal> literals, const Stage& stage, int size) const;
    std::optional<int> adopt(int scope, const Row& row, std::span<const Literal> found, const Stage& stage);
    void invent(const ThreadRows& rows, const Stage& stage, std::vector<Use>& uses);
    Compiled& compiled(const smt::Layout& layout) { return compiled_[{layout.addresses(), layout.threads()}]; }

    System& system_;
    const Vocabulary& vocabulary_;
    const Sampler& sampler_;
    const Locks& locks_;
    Clauses& clauses_;
    Grounds& grounds_;
    std::vector<std::vector<AtomShape>> shapes_;
    std::vector<Separator> separators_;
    std::vector<std::vector<int>> by_cost_;  ///< Each scope's atoms, the cheapest first.
    std::vector<Literal> held_;              ///< Everywhere: that a lock is held, for those that protect something.
    std::vector<unsigned> scope_variables_;
    bool starts_near_ = true;
    std::map<std::pair<int, int>, Compiled> compiled_;
};

}  // namespace smr::prover
