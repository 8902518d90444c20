// Reads the words of a state back into variables.
#include "verifier/explore/trace/snapshot.h"

#include "verifier/explore/machine/reachability.h"

namespace smr::concrete {
namespace {

trace::Binding binding_of(const std::vector<ir::Variable>& variables, int variable, const Word* words) {
    trace::Binding binding{variable, {}};
    for (int i = 0; i < words_of(variables[variable]); ++i) {
        binding.elements.push_back({variables[variable].type.kind, words[i]});
    }
    return binding;
}

trace::Thread thread_of(const Layout& layout, const State& state, int thread) {
    const Model& model = layout.model;
    const int pc = layout.pc(state, thread);
    trace::Thread result{model.code[pc].position, -1, {}};
    for (const int local : model.live[pc]) {
        if (model.program.locals[local].type.kind != ir::Kind::AddressSet) {
            const Word* words = &state[layout.thread(thread) + layout.locals[local]];
            result.locals.push_back(binding_of(model.program.locals, local, words));
            continue;
        }
        result.locals.push_back({local, {}});
        for (int address = 0; address < layout.rows(state); ++address) {
            if (state[layout.row(address) + layout.membership(thread, local)] == 0) continue;
            result.locals.back().elements.push_back({ir::Kind::Pointer, pointer_to(address)});
        }
    }
    return result;
}

trace::Status status_of(Word status) {
    if (status == Allocated) return trace::Status::Allocated;
    return status == Retired ? trace::Status::Retired : trace::Status::Free;
}

}  // namespace

trace::Copy copy_in(const Layout& layout, int address, int watcher) {
    const Watcher& bound = layout.watchers[watcher];
    const bool watches = layout.model.spec.automata[bound.automaton].watches_address;
    return {bound.automaton, bound.thread, bound.second_thread, watches ? address : 0};
}

std::vector<trace::Binding> fields_of(const Layout& layout, const State& state, int address, int structure) {
    const ir::Program& program = layout.model.program;
    std::vector<trace::Binding> fields;
    for (const int field : program.structs[structure].fields) {
        if (program.fields[field].hidden) continue;
        fields.push_back(binding_of(program.fields, field, &state[layout.row(address) + layout.fields[field]]));
    }
    return fields;
}

trace::Snapshot take_snapshot(const Layout& layout, const State& state) {
    const Model& model = layout.model;
    trace::Snapshot snapshot;
    for (int global = 0; global < std::ssize(model.program.globals); ++global) {
        snapshot.globals.push_back(binding_of(model.program.globals, global, &state[layout.globals[global]]));
    }
    for (int thread = 0; thread < layout.threads; ++thread)
        snapshot.threads.push_back(thread_of(layout, state, thread));
    const std::vector<bool> reachable = reachable_addresses(layout, state);
    for (int address = 0; address < layout.rows(state); ++address) {
        const Word* row = &state[layout.row(address)];
        if (address > 0)
            snapshot.heap.push_back({address, status_of(row[Layout::kStatus]), -1, reachable[address], {}});
        for (int watcher = 0; watcher < std::ssize(layout.watchers); ++watcher) {
            const bool watches = model.spec.automata[layout.watchers[watcher].automaton].watches_address;
            if (watches != (address > 0)) continue;
            snapshot.automata.push_back(
                {copy_in(layout, address, watcher), static_cast<int>(row[layout.first_copy + watcher])});
        }
    }
    return snapshot;
}

}  // namespace smr::concrete
