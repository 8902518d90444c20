// Assigns the offsets.
#include "verifier/explore/machine/layout.h"

namespace smr::concrete {
namespace {

/// Places variables from `next` on, and notes the pointers among their words.
std::vector<int> place_variables(const std::vector<ir::Variable>& variables, int& next, std::vector<int>& pointers) {
    std::vector<int> offsets;
    for (const ir::Variable& variable : variables) {
        offsets.push_back(next);
        for (int i = 0; i < words_of(variable); ++i, ++next) {
            if (variable.type.kind == ir::Kind::Pointer) pointers.push_back(next);
        }
    }
    return offsets;
}

}  // namespace

Layout::Layout(const Model& model, int threads) : model(model), threads(std::max(threads, 1)) {
    globals = place_variables(model.program.globals, first_thread, global_pointers);
    fields = place_variables(model.program.fields, first_member, field_pointers);
    for (const ir::Variable& local : model.program.locals) {
        const bool is_set = local.type.kind == ir::Kind::AddressSet;
        locals.push_back(is_set ? sets++ : thread_size);
        if (!is_set) thread_size += words_of(local);
    }
    first_row = thread(this->threads);
    first_copy = first_member + this->threads * sets;
    for (int a = 0; a < std::ssize(model.spec.automata); ++a) {
        const int variables = model.spec.automata[a].threads;
        automata.push_back(first_copy + static_cast<int>(watchers.size()));
        for (int first = 0; first < (variables > 0 ? this->threads : 1); ++first) {
            for (int second = 0; second < (variables > 1 ? this->threads : 1); ++second) {
                watchers.push_back({a, variables > 0 ? first : -1, variables > 1 ? second : -1});
            }
        }
    }
    row_size = first_copy + static_cast<int>(watchers.size());
    for (int operation = 0; operation < std::ssize(model.program.operations); ++operation) {
        if (is_chore(model, operation)) chores.push_back(operation);
    }
}

int Layout::copy(const Watcher& watcher) const {
    const int base = automata[watcher.automaton];
    if (watcher.second_thread >= 0) return base + watcher.thread * threads + watcher.second_thread;
    return base + std::max(watcher.thread, 0);
}

State Layout::blank(const std::vector<int>& operations) const {
    State state(row(1));
    for (int t = 0; t < threads; ++t) {
        state[thread(t) + kPc] = model.start;
        state[thread(t) + kOperationsLeft] = t < std::ssize(operations) ? operations[t] : kUnlimited;
    }
    return state;
}

int Layout::add_row(State& state) const {
    const int address = rows(state);
    state.resize(state.size() + row_size);
    std::copy(state.data() + row(0) + first_copy, state.data() + row(1), state.data() + row(address) + first_copy);
    return address;
}

}  // namespace smr::concrete
