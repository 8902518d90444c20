// A depth-first walk of the heap.
#include "verifier/explore/machine/reachability.h"

#include <utility>

#include "verifier/explore/machine/store_buffers.h"

namespace smr::concrete {
namespace {

std::vector<bool> reached_from(const Layout& layout, const State& state, std::vector<Word> pending) {
    std::vector<bool> reached(layout.rows(state));
    for (const int global : layout.global_pointers) pending.push_back(state[global]);
    while (!pending.empty()) {
        const int address = pending.back() == kUnread ? 0 : address_of(pending.back());
        pending.pop_back();
        if (address == 0 || reached[address]) continue;
        reached[address] = true;
        for (const int field : layout.field_pointers) pending.push_back(state[layout.row(address) + field]);
    }
    return reached;
}

void add_live_pointers(const Layout& layout, const State& state, int thread, std::vector<Word>& pointers) {
    for (const int local : layout.model.live[layout.pc(state, thread)]) {
        const ir::Variable& variable = layout.model.program.locals[local];
        for (int i = 0; variable.type.kind == ir::Kind::Pointer && i < words_of(variable); ++i) {
            pointers.push_back(state[layout.thread(thread) + layout.locals[local] + i]);
        }
        if (variable.type.kind != ir::Kind::AddressSet) continue;
        for (int address = layout.rows(state) - 1; address > 0; --address) {
            if (state[layout.row(address) + layout.membership(thread, local)] != 0)
                pointers.push_back(pointer_to(address));
        }
    }
}

}  // namespace

std::vector<bool> reachable_addresses(const Layout& layout, const State& state) {
    return reached_from(layout, state, {});
}

int lost_object(const Layout& layout, const World& world) {
    const State& state = world.state;
    std::vector<Word> roots;
    for (int thread = 0; thread < layout.threads; ++thread) add_live_pointers(layout, state, thread, roots);
    for (const Buffer& buffer : world.buffers) {
        for (const Pending& pending : buffer) {
            if (stores_pointer(layout.model, pending)) roots.push_back(pending.value);
        }
    }
    const int note = layout.model.program.callback_field;
    for (int address = layout.rows(state) - 1; note >= 0 && address > 0; --address) {
        const Word* row = &state[layout.row(address)];
        if (row[Layout::kStatus] == Retired && row[layout.fields[note]] != 0) roots.push_back(pointer_to(address));
    }
    const std::vector<bool> reached = reached_from(layout, state, std::move(roots));
    for (int address = 1; address < std::ssize(reached); ++address) {
        if (!reached[address] && state[layout.row(address)] == Allocated) return address;
    }
    return 0;
}

}  // namespace smr::concrete
