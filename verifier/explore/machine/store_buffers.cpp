// Whatever needs something of a buffer is the first action of its step, so it is enough to look before a step starts.
#include "verifier/explore/machine/store_buffers.h"

#include <algorithm>
#include <set>
#include <utility>
#include <variant>

#include "verifier/semantics/flow.h"

namespace smr::concrete {

std::optional<Cell<Word>> target_of(const Model& model, const Pending& pending) {
    const auto* store = std::get_if<ir::Store>(&model.code[pending.pc].action);
    if (store == nullptr) return std::nullopt;
    return Cell<Word>{store->place.storage, store->place.variable, pending.address, pending.index};
}

bool stores_pointer(const Model& model, const Pending& pending) {
    const std::optional<Cell<Word>> cell = target_of(model, pending);
    return cell && variable_of(model.program, cell->storage, cell->variable).type.kind == ir::Kind::Pointer;
}

BufferedMachine::BufferedMachine(const Layout& layout, InputValues values, int capacity)
    : Machine(layout, std::move(values)), buffers(layout.threads), capacity_(capacity) {
    for (int pc = 0; pc < std::ssize(model.code); ++pc) {
        const ir::Instruction& instruction = model.code[pc];
        demands_.push_back(instruction.atomic ? Demand::Nothing : demand_of(instruction));
        if (std::holds_alternative<ir::Atomic>(instruction.action)) demands_.back() = demand_of_block(pc);
    }
}

/// A block that touches the program's shared memory is a locked instruction. One that only keeps books, as for a role
/// or for an implementation's client, is no part of the program and must not fence it.
BufferedMachine::Demand BufferedMachine::demand_of_block(int pc) const {
    Demand demand = Demand::Nothing;
    std::set<int> met;
    for (std::vector<int> open = flow::successors(model, pc); !open.empty();) {
        const int next = open.back();
        open.pop_back();
        const ir::Instruction& instruction = model.code[next];
        if (!instruction.atomic || !met.insert(next).second) continue;
        if (const ir::Place* place = flow::place_of(instruction.action)) {
            const ir::Variable& variable = variable_of(model.program, place->storage, place->variable);
            if (place->storage != ir::Storage::Local && !variable.temporary) return Demand::Empty;
        } else {
            demand = std::max(demand, demand_of(instruction));
        }
        for (const int after : flow::successors(model, next)) open.push_back(after);
    }
    return demand;
}

BufferedMachine::Demand BufferedMachine::demand_of(const ir::Instruction& instruction) const {
    const ir::Action& action = instruction.action;
    if (const auto* store = std::get_if<ir::Store>(&action); store != nullptr) {
        if (store->place.storage == ir::Storage::Local) return Demand::Nothing;
        return store->order == ir::Order::SeqCst ? Demand::Empty : Demand::RoomForStore;
    }
    if (const auto* fence = std::get_if<ir::Fence>(&action); fence != nullptr) {
        return fence->order == ir::Order::SeqCst ? Demand::Empty : Demand::Nothing;
    }
    if (std::holds_alternative<ir::Free>(action)) return Demand::RoomForFree;
    // An automaton stands for a correct scheme, fences included. An implementation must bring its own.
    const bool is_abstract_call = std::holds_alternative<ir::Event>(action) && model.subject == Subject::Structure;
    return is_abstract_call ? Demand::Empty : Demand::Nothing;
}

bool BufferedMachine::is_held_up(int thread) {
    if (buffers[thread].empty()) return false;
    const Demand demand = demands_[layout.pc(state, thread)];
    if (demand == Demand::Nothing || demand == Demand::Empty) return demand == Demand::Empty;
    const bool full = std::ssize(buffers[thread]) >= capacity_;
    has_filled = has_filled || full;
    return full;
}

void BufferedMachine::drop_leading_frees(Buffer& buffer) const {
    while (!buffer.empty() && !target_of(model, buffer.front())) buffer.erase(buffer.begin());
}

bool BufferedMachine::flush(int thread) {
    Buffer& buffer = buffers[thread];
    if (buffer.empty()) return false;
    const Pending oldest = buffer.front();
    if (oldest.address != 0 && is_free(oldest.address) != 0) return false;
    decided(Decision::Kind::Flusher, thread);
    state[index_of(*target_of(model, oldest))] = oldest.value;
    buffer.erase(buffer.begin());
    drop_leading_frees(buffer);
    return true;
}

std::optional<int> BufferedMachine::open_step(int thread) {
    in_thread_ = has_buffers() && thread >= 0;
    if (in_thread_ && is_held_up(thread)) return std::nullopt;
    return Machine::open_step(thread);
}

Outcome BufferedMachine::close_step(int next) {
    const auto is_reused = [&](const Pending& entry) {
        return !target_of(model, entry) && is_free(entry.address) == 0;
    };
    for (int owner = 0; in_thread_ && owner < layout.threads; ++owner) {
        if (std::erase_if(buffers[owner], is_reused) > 0 && owner != thread()) return Outcome::Refused;
    }
    return Machine::close_step(next);
}

void BufferedMachine::open_free(int address, int freer) {
    in_thread_ = false;
    Machine::open_free(address, freer);
}

const Pending* BufferedMachine::newest_store(int owner, const Cell<Word>& cell) const {
    const Buffer& buffer = buffers[owner];
    const auto newest = std::find_if(buffer.rbegin(), buffer.rend(), [&](const Pending& pending) {
        const std::optional<Cell<Word>> target = target_of(model, pending);
        return target && index_of(*target) == index_of(cell);
    });
    return newest == buffer.rend() ? nullptr : &*newest;
}

Word BufferedMachine::load(const Cell<Word>& cell, ir::Order order) {
    const Pending* own = in_thread_ ? newest_store(thread(), cell) : nullptr;
    return own != nullptr ? own->value : Machine::load(cell, order);
}

void BufferedMachine::store(const Cell<Word>& cell, Word value, ir::Order order) {
    if (buffers_store()) {
        buffers[thread()].push_back({pc(), cell.address, cell.index, value});
    } else {
        Machine::store(cell, value, order);
    }
}

/// No one may read the object any more, so the thread's own stores to it can go.
void BufferedMachine::release(Word pointer) {
    Machine::release(pointer);
    if (!in_thread_) return;
    Buffer& buffer = buffers[thread()];
    std::erase_if(buffer, [&](const Pending& pending) { return pending.address == pointer; });
    buffer.push_back({pc(), pointer});
    drop_leading_frees(buffer);
}

}  // namespace smr::concrete
