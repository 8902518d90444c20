// What each instruction is to C11: its order, the block that it lies in, and what a call to the scheme stands for.
#pragma once

#include <cstdint>
#include <vector>

#include "verifier/semantics/model.h"

namespace smr::concrete {

/// The instructions that belong to the Atomic at `marker`.
std::vector<int> members_of_block(const Model& model, int marker);

/// Whether a place is none of the program's shared memory: a local, a hidden field, a ghost, or a variable that linking
/// added.
bool is_bookkeeping(const ir::Program& program, const ir::Place& place);

/// Whether a block passes an object from thread to thread, as a pool does: it reads and writes one hidden field.
bool passes_object(const Model& model, int marker);

struct Access {
    enum class Kind : std::uint8_t {
        None,  ///< No access to shared memory, or one that is seen at once and orders nothing.
        Plain,
        Atomic,
        Update,  ///< Part of a read-modify-write.
    };

    Kind kind = Kind::None;
    ir::Order order = ir::Order::Plain;
    ir::Order failure = ir::Order::Plain;  ///< For the load of an Update that stores nothing.
    bool always_stores = false;            ///< For the load of an Update.
    bool newest = false;                   ///< It comes after all writes so far, as in an `atomic` block.
    bool meets_newest = false;             ///< Some access to its variable is `newest`.
    bool initialises = false;              ///< It stores to an object that only its thread's locals point to.
    bool may_race = false;                 ///< A later access could race with it, so it must be remembered.
    bool heads_sequence = false;           ///< It releases, and some store to its variable does not.

    // At the start of a step, and for half a call to the scheme or a Collect.
    bool fences = false;      ///< A seq_cst fence that takes its turn.
    bool hands_over = false;  ///< A release to the scheme.
    bool takes_over = false;  ///< An acquire from the scheme.
    bool arrives = false;     ///< An Atomic that counts an operation as over, for the teardown.
    bool joins = false;       ///< The Atomic with which the teardown comes after all those.
    bool is_block = false;    ///< An Atomic that has such a fence at its end too.
    /// From this location, each path comes to such a fence before it does anything that depends on the thread's view.
    bool fences_first = false;
};

struct AccessTable {
    std::vector<Access> at;  ///< For each instruction.

    // What the threads' code has.
    bool seq_cst_accesses = false;
    bool seq_cst_fences = false;  ///< Of its own.
    bool turns = false;           ///< Fences of the scheme or of blocks.
    bool relaxed_stores = false;
    bool acquire_fences = false;
    bool frees = false;
    bool joins = false;
    bool is_sequential = false;  ///< No weak order, so each access is `newest`, and only races are left to find.

    /// Whether pasts are needed. Without them, a fence that takes its turn can simply pass on what it knows of writes.
    [[nodiscard]] bool has_pasts() const { return seq_cst_accesses || seq_cst_fences; }
};

AccessTable classify_accesses(const Model& model);

}  // namespace smr::concrete
