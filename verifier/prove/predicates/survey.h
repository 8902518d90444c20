// What a look at the transitions says about the atoms that may be of use.
#pragma once

#include <set>
#include <vector>

#include "automata/safe_sets.h"
#include "verifier/prove/predicates/loads.h"
#include "verifier/prove/predicates/quantities.h"

namespace smr::prover {

struct AutomatonSurvey {
    /// Whether the program's events can bring it to forbid one. If not, it is of no account.
    bool matters = false;
    bool relates_threads = false;
    /// For each location: the states that a copy which watches the thread can be in.
    std::vector<automata::States> possible;
    std::vector<automata::States> possible_as_taker;  ///< The same in a Handover from another thread.
    /// The sets of states that lemmas may name where its safe sets do not say all, with their names.
    std::vector<std::pair<automata::States, std::string>> state_sets;
    /// The sets here say all that a proof is likely to need of it.
    bool is_plain = false;
    bool has_sections = false;
    /// In a structure: its watched set if that is more than its safe set, and its reservable set.
    std::optional<automata::Guarantee> watched;
    std::optional<automata::Guarantee> reservable;
    std::optional<automata::States> loadable;  ///< In a structure: the states in which any load makes an address safe.
    std::optional<LoadingCall> loading;
};

/// The structs that the program frees or retires, with -1 for a `void*`.
std::set<int> find_freed_structs(const Model& model);

struct Survey {
    explicit Survey(System& system);

    std::vector<bool> steers;       ///< For each function: its value can reach a guard.
    std::vector<bool> is_written;   ///< For each function: a step or `init` gives it a value other than zero.
    std::vector<int> site_of;       ///< For each function: the site that it gives the value or mark of, or -1.
    std::vector<bool> counts_down;  ///< For each site: something is subtracted from it.
    Quantities numbers;
    bool has_sentinel_keys;  ///< It stores or compares MAX_VAL.

    /// The globals that point to a header for good: `init` alone writes them, and no field points to their struct.
    std::set<int> anchors;

    /// The locals whose targets the program allocates or writes to, and their copies. The others are mere cursors.
    std::set<int> own_pointers;
    int torn_down;  ///< The site of the flag that a teardown sets, or -1.

    int client_struct;  ///< The one that is retired first, or -1.
    std::set<int> freed_structs;
    [[nodiscard]] bool may_be_freed(int structure) const {
        return freed_structs.contains(structure) || freed_structs.contains(-1);
    }

    /// For each location: the exit that its thread owes the scheme before any other event, or -1.
    std::vector<int> pending_exit;
    std::vector<AutomatonSurvey> automata;

    /// The kinds of number, by their leaders, on which it depends which call of the scheme names an address. Only if
    /// there are many variables of the kind; the lemmas of one or two can have a case for each slot.
    std::set<int> slot_numbers;

    /// Operations that share no global, not even by way of others, are in different components. This gives each site's,
    /// and -1 for locals and fields, or if there is only one.
    std::vector<int> component_of;
    std::vector<int> component_of_operation;

    [[nodiscard]] bool is_key(const Site& site) const {
        return site.type.kind == ir::Kind::Data || numbers.of(site.value).are_keys();
    }
    [[nodiscard]] bool is_flag(const Site& site) const {
        return site.type.kind == ir::Kind::Bool ||
               (site.type.kind == ir::Kind::Int && numbers.of(site.value).are_flags());
    }
    /// A global that nothing writes, such as the stand-in for a `source`.
    [[nodiscard]] bool is_unused(const Site& site) const { return site.is_pointer() && !is_written[site.value]; }
    [[nodiscard]] bool is_clock(const Site& site) const { return numbers.of(site.value).is_clock; }
    /// A thread's own count that goes up and down.
    [[nodiscard]] bool is_tally(const Site& site) const { return site.is_local() && counts_down[site_of[site.value]]; }
};

}  // namespace smr::prover
