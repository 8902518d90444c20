// A program linked with its spec: the one input of every engine.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "automata/automaton.h"
#include "frontend/ir.h"

namespace smr {

enum class Subject : std::uint8_t {
    /// A data structure. It answers for each enter; the scheme frees and returns when the automata allow it.
    Structure,
    /// An SMR implementation under its most general client. It answers for each exit and each free.
    Implementation,
    /// A structure with an implementation's code in place of its calls. Nothing is freed but by that code.
    Composition,
};

/// All procedures in one array of code: `init`, `init_thread`, `idle`, then the operations. A thread starts at `start`,
/// runs `init_thread`, and comes to `idle`, a Choose with one arm for each operation. An arm reads its parameters with
/// Input. Each Return but init's leads to `idle`.
struct Model {
    Subject subject = Subject::Structure;
    /// Its procedures keep their names, results and parameters, but their code has moved to `code`. Its `locals` are
    /// one frame for all of them: variables of different procedures that agree in name and type share an entry.
    ir::Program program;
    automata::Spec spec;

    std::vector<ir::Instruction> code;
    int init = 0;  ///< `init` is one step, run by a thread of its own that no automaton watches.
    int start = 0;
    int idle = 0;

    // One entry for each instruction.
    std::vector<bool> yields;            ///< Other threads may run before it, so a step ends here: a location.
    std::vector<int> operation;          ///< The operation that it is part of, or -1.
    std::vector<std::vector<int>> live;  ///< The locals that may still be read when it is next, in ascending order.

    /// Of a model that `unroll` has made: the instruction that each one copies, and what is known there in words.
    struct Origin {
        int pc;
        std::string condition;
    };
    std::vector<Origin> origins;

    bool uses_marks = false;

    /// For an implementation that is to be searched under a weak memory model: its composition with clients that
    /// publish, validate and unlink. Null if there is no need, or if no such clients fit.
    std::shared_ptr<const Model> with_clients;
};

/// Resolves calls against the spec, drops events that no automaton reacts to, counts nested calls, and cuts the code
/// into steps. Throws InputError.
Model link(ir::Program program, automata::Spec spec, Subject subject = Subject::Structure);

}  // namespace smr
