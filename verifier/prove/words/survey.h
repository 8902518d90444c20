// What a look at the transitions says about the atoms that may be of use.
#pragma once

#include <set>
#include <vector>

#include "automata/safe_sets.h"
#include "verifier/prove/system/system.h"

namespace smr::prover {

/// A computation on one number that the program makes, such as (x + 1) % 3, over Signature::i.
struct Pattern {
    Term term;
    ir::Kind operand;
    auto operator<=>(const Pattern&) const = default;
};

struct Survey {
    explicit Survey(System& system);

    std::vector<bool> steers;   ///< For each function: its value can reach a guard.
    std::vector<int> site_of;   ///< For each function: the site that it gives the value or mark of, or -1.
    std::set<Term> conditions;  ///< The comparisons of numbers that the program makes.
    std::set<Term> indices;     ///< The terms by which it indexes arrays.
    std::set<Pattern> patterns;
    std::set<std::int64_t> values;   ///< Constants that it tests an int against for equality,
    std::set<std::int64_t> limits;   ///< and those by which it bounds one.
    bool orders_ints = false;        ///< It asks which of two ints is less.
    bool has_sentinel_keys = false;  ///< It stores or compares MAX_VAL.
    std::vector<bool> counts_down;   ///< For each site: something is subtracted from it.

    /// For each location: the exit that its thread owes the scheme before any other event, or -1.
    std::vector<int> pending_exit;
    /// For each automaton and location: the states that a copy which watches the thread can be in.
    std::vector<std::vector<automata::States>> possible;
};

}  // namespace smr::prover
