// A concrete state as one array of words, and where each part of it lies.
//
// The globals come first, then each thread, then one row for each address that the state knows. A row holds all that
// belongs to its address: status, fields, membership of each List, and the state of each automaton's copies. So
// renaming addresses is moving rows. Null is never watched, so the copies in row 0 stand for every unknown address.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <vector>

#include "verifier/semantics/model.h"

namespace smr::concrete {

/// A number, a truth value, or a pointer as twice its address plus its mark.
using Word = std::int64_t;
using State = std::vector<Word>;

/// In a field: what `malloc` left there and no one has read yet.
constexpr Word kUnread = std::numeric_limits<Word>::min();
/// As a thread's number of operations left.
constexpr Word kUnlimited = -1;

/// A row's first word. An unused row is free, nothing points to it, and its copies are like those of row 0.
enum Status : Word { Unused, Free, Allocated, Retired };

constexpr int address_of(Word pointer) { return static_cast<int>(pointer >> 1); }
constexpr Word pointer_to(Word address) { return 2 * address; }
inline int words_of(const ir::Variable& variable) { return std::max(variable.length, 1); }

/// Whether an entry of Program::operations is a callback, a thread's exit or the teardown. False for -1.
inline bool is_chore(const Model& model, int operation) {
    return operation >= 0 && model.program.operations[operation].purpose != ir::Purpose::Operation;
}

/// An automaton with its thread variables bound; -1 for one that it lacks.
struct Watcher {
    int automaton;
    int thread;
    int second_thread;
};

/// All offsets but `thread` and `row` count from the start of the thread or row that they are part of.
struct Layout {
    static constexpr int kPc = 0;
    static constexpr int kOperationsLeft = 1;
    static constexpr int kStatus = 0;
    static constexpr int kFirstField = 1;

    /// The model must outlive the layout. `init` borrows the frame of thread 0, so there is at least one thread.
    Layout(const Model& model, int threads);

    [[nodiscard]] int thread(int index) const { return first_thread + index * thread_size; }
    [[nodiscard]] int row(int address) const { return first_row + address * row_size; }
    /// The number of rows, null's among them.
    [[nodiscard]] int rows(const State& state) const { return (static_cast<int>(state.size()) - first_row) / row_size; }
    [[nodiscard]] int pc(const State& state, int index) const { return static_cast<int>(state[thread(index) + kPc]); }
    /// The address whose row a word of the state lies in; 0 for a global.
    [[nodiscard]] int owner(int word) const { return word < first_row ? 0 : (word - first_row) / row_size; }
    /// Whether a thread has nothing left to run.
    [[nodiscard]] bool is_finished(const State& state, int index) const {
        return pc(state, index) == model.idle && state[thread(index) + kOperationsLeft] == 0 && chores.empty();
    }
    [[nodiscard]] int membership(int index, int set) const { return first_member + index * sets + locals[set]; }
    /// The offset in a row of an automaton's copy.
    [[nodiscard]] int copy(const Watcher& watcher) const;

    /// The state before `init`, with this many operations for each thread.
    [[nodiscard]] State blank(const std::vector<int>& operations) const;
    /// Appends an unused row and returns its address.
    int add_row(State& state) const;

    const Model& model;
    int threads;

    std::vector<int> globals;
    std::vector<int> locals;  ///< For a List, its number among the Lists.
    std::vector<int> fields;
    std::vector<int> automata;      ///< The first copy of each.
    std::vector<Watcher> watchers;  ///< In the order of their copies.

    std::vector<int> chores;  ///< The operations that do not count against a thread's bound.

    std::vector<int> global_pointers;  ///< Every word of the globals that is a pointer.
    std::vector<int> field_pointers;

    int sets = 0;
    int first_thread = 0;
    int thread_size = kOperationsLeft + 1;
    int first_row = 0;
    int first_member = kFirstField;
    int first_copy = 0;
    int row_size = 0;
};

}  // namespace smr::concrete
