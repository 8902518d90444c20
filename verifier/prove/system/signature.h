// A program's state as logical functions. In the state before `init`, every one of them is zero, null or false.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "verifier/semantics/model.h"
#include "verifier/smt/formula.h"

namespace smr::prover {

using smt::Arguments;
using smt::Formula;
using smt::kFalse;
using smt::kTrue;
using smt::Sort;
using smt::Term;
using smt::Terms;

/// A variable of the program, or one element of a field that is an array. Its function takes the thread for a local or
/// the address for a field, and then the index for any other array, or the address for a set.
struct Site {
    ir::Storage storage;
    int variable;
    std::string label;
    ir::Type type;
    int structure = -1;  ///< The struct that has this field.
    bool indexed = false;
    int value = -1;  ///< The function that gives its content,
    int mark = -1;   ///< and the one that gives a pointer's mark, if the program has marks.

    [[nodiscard]] bool is_pointer() const { return type.kind == ir::Kind::Pointer; }
    [[nodiscard]] bool is_local() const { return storage == ir::Storage::Local; }
    [[nodiscard]] bool is_global() const { return storage == ir::Storage::Global; }
    [[nodiscard]] bool is_field() const { return storage == ir::Storage::Field; }
};

/// The variables that a lemma may quantify over: three addresses, a thread and an index.
constexpr int kBoundVariables = 5;
using Binding = std::array<Term, kBoundVariables>;

struct Signature {
    Signature(const Model& model, Terms& terms);

    [[nodiscard]] const Site& site(ir::Storage storage, int variable, int element = 0) const {
        return sites[first_site.at(static_cast<int>(storage))[variable] + element];
    }
    [[nodiscard]] int index_of(const Site& site) const { return static_cast<int>(&site - sites.data()); }
    [[nodiscard]] int family_of(int structure) const { return structure < 0 ? -1 : family[structure]; }
    [[nodiscard]] Binding bound() const { return {n, m, k, u, i}; }
    /// The variables in which an update of this function is written.
    [[nodiscard]] Arguments parameters(const smt::Function& function) const;
    /// The arguments of an automaton's state function, out of its possible variables.
    static Arguments valuation(const automata::Automaton& automaton, Term first, Term second, Term address);

    std::vector<Site> sites;
    std::array<std::vector<int>, 3> first_site;
    int used = 0;  ///< The address is allocated. Null never is.
    int retired = 0;
    int location = 0;           ///< Where a thread is: an index into `locations`.
    std::vector<int> automata;  ///< The state of each automaton, for a valuation of its variables.
    int first_ghost = 0;        ///< All later functions are ghost state.
    int revived = -1;  ///< Ghost state, if there are callbacks: one has taken the address over from the scheme.

    /// For each struct, the first of those that it shares objects with, by embedding. Sites name structs by these.
    std::vector<int> family;
    std::vector<int> locations;    ///< The instruction of each location. Threads start at the first.
    std::vector<int> location_of;  ///< The other way round, or -1.

    Term nobody;  ///< No real thread. It runs `init`.
    Term self;    ///< The thread that moves in a transition, and the one that a lemma speaks of.
    Term other;   ///< A second thread, which stands still.
    Term n, m, k, u, i;
    Term w;  ///< A second quantified thread, for automata that have two.
    std::array<Term, 2> any_address;
    std::array<Term, 2> any_thread;
    Term any_index;
};

Term zero_of(Terms& terms, Sort sort);

}  // namespace smr::prover
