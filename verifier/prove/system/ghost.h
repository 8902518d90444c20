// All ghost state of a proof, and the code that keeps it up as the program runs. It writes ghost functions only.
#pragma once

#include <map>
#include <vector>

#include "automata/safe_sets.h"
#include "verifier/prove/system/forest.h"

namespace smr::prover {

/// A counter split among the threads. No share is negative, and `total` is their sum, by the way that they are updated.
struct Shares {
    int share;
    int total;
};

class Ghost {
  public:
    Ghost(const Model& model, Terms& terms, const Signature& signature, GhostPlan chosen);

    void allocate(Store& store, Term address, int structure, Term thread) const;
    void release(Store& store, Term address) const;
    /// After the site has been given a new value. `nearby` are the addresses in the writer's locals.
    void write(Store& store, const Site& site, const Arguments& args, Term before, Term thread,
               const Arguments& nearby) const;
    void read(Store& store, const Site& site, Term thread) const;
    void set_mark(Store& store, const Site& site, const Arguments& args, Term sets, Term thread) const;
    void observe(Store& store, int event, Term thread) const;
    /// At the end of a thread's step, for what depends on which nodes it linked and unlinked on the whole.
    void settle(Store& store, Term thread) const;

    /// Whether x is allocated and in this set of states of an automaton, as the thread's copy has it.
    [[nodiscard]] Term within(const Store& store, int automaton, const automata::Guarantee& set, Term thread,
                              Term x) const;
    /// Whether a section of the thread keeps x from being freed.
    [[nodiscard]] Term in_section(const Store& store, Term thread, Term x) const;

    /// A counter below zero, as that of a lock which a writer holds, has no units for anyone to account for.
    [[nodiscard]] Term units_in(Term count) const;
    /// Facts about sums that hold in every state, whatever the program does. They quantify as lemmas do.
    [[nodiscard]] std::vector<Term> axioms() const;

    GhostPlan plan;
    std::vector<Forest> forests;
    int fresh = -1;      ///< The node has never been linked.
    int origin = -1;     ///< 1 + the root that it was last linked below, if there are several.
    int kind = -1;       ///< 1 + its struct, if there are several.
    int maker = -1;      ///< The thread that allocated it, if threads keep pointers between operations.
    int had = -1;        ///< It was unlinked during the thread's present section, if there are sections.
    int passed = -1;     ///< It was unlinked since the thread last read a root.
    int displacer = -1;  ///< The thread that last replaced it in a global that is no root.
    /// The global counters by which threads may announce that they read, where the program frees without a scheme's
    /// sections. A thread is in a section while its share of one is positive.
    std::vector<int> gates;
    std::map<int, int> writers;
    std::map<int, Shares> counters;
    std::map<int, int> tickets;  ///< For each dispenser: what the thread last wrote there.

  private:
    [[nodiscard]] Term is_counted(const Store& store, Term thread) const;
    void add_share(Store& store, const Shares& shares, const Arguments& args, Term thread, Term amount) const;

    const Model& model_;
    Terms& terms_;
    const Signature& signature_;
    std::map<int, automata::Guarantee> sections_;
};

}  // namespace smr::prover
