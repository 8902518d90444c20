// Whatever needs something of a buffer is the first action of its step, so it is enough to look before a step starts.
#include "verifier/explore/machine/store_buffers.h"

#include <algorithm>
#include <variant>

#include "verifier/explore/machine/accesses.h"
#include "verifier/explore/machine/machine.h"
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

const Pending* newest_store(const Machine& machine, int owner, const Cell<Word>& cell) {
    const Buffer& buffer = machine.buffers[owner];
    const auto newest = std::find_if(buffer.rbegin(), buffer.rend(), [&](const Pending& pending) {
        const std::optional<Cell<Word>> target = target_of(machine.model, pending);
        return target && machine.index_of(*target) == machine.index_of(cell);
    });
    return newest == buffer.rend() ? nullptr : &*newest;
}

StoreBuffers::StoreBuffers(const Layout& layout, int capacity)
    : layout_(layout), model_(layout.model), capacity_(capacity) {
    for (const ir::Instruction& instruction : model_.code) {
        demands_.push_back(instruction.atomic ? Demand::Nothing : demand_of(instruction.action));
    }
    for (int pc = 0; pc < std::ssize(model_.code); ++pc) {
        if (std::holds_alternative<ir::Atomic>(model_.code[pc].action)) plan_block(pc);
    }
}

/// An update, or a block that touches the program's shared memory, is a locked instruction. One that only keeps books,
/// as for a role or for an implementation's client, is no part of the program and must not fence it. But an update of
/// the books that acquires stands for joining the other threads.
void StoreBuffers::plan_block(int marker) {
    using Form = ir::Atomic::Form;
    const auto& block = std::get<ir::Atomic>(model_.code[marker].action);
    const bool is_buffered = block.form == Form::Store && block.order != ir::Order::SeqCst;
    Demand& demand = demands_[marker];
    if (passes_object(model_, marker)) demand = Demand::Empty;
    for (const int pc : members_of_block(model_, marker)) {
        const ir::Action& action = model_.code[pc].action;
        const ir::Place* place = flow::place_of(action);
        if (place == nullptr) {
            demand = std::max(demand, demand_of(action));
        } else if (is_bookkeeping(model_.program, *place)) {
            const bool joins = block.form == Form::Update && block.order == ir::Order::Acquire;
            if (joins && place->storage == ir::Storage::Global) demand = Demand::AllEmpty;
        } else if (is_buffered && std::holds_alternative<ir::Store>(action)) {
            demands_[pc] = Demand::RoomForStore;
            demand = std::max(demand, Demand::RoomForStore);
        } else if (block.form != Form::Load) {
            demand = std::max(demand, Demand::Empty);
        }
    }
}

StoreBuffers::Demand StoreBuffers::demand_of(const ir::Action& action) const {
    if (const auto* store = std::get_if<ir::Store>(&action); store != nullptr) {
        if (is_bookkeeping(model_.program, store->place)) return Demand::Nothing;
        return store->order == ir::Order::SeqCst ? Demand::Empty : Demand::RoomForStore;
    }
    if (const auto* fence = std::get_if<ir::Fence>(&action); fence != nullptr) {
        return fence->order == ir::Order::SeqCst ? Demand::Empty : Demand::Nothing;
    }
    if (std::holds_alternative<ir::Free>(action)) return Demand::RoomForFree;
    // An automaton stands for a correct scheme, fences included. An implementation must bring its own.
    const auto* event = std::get_if<ir::Event>(&action);
    const bool is_abstract_call = event != nullptr && model_.subject == Subject::Structure &&
                                  model_.spec.calls[event->call].kind != automata::Call::Kind::Alloc;
    return is_abstract_call ? Demand::Empty : Demand::Nothing;
}

void StoreBuffers::reset(World& world) const { world.buffers.assign(layout_.threads, {}); }

bool StoreBuffers::holds_up(const World& world, int thread) {
    const Demand demand = demands_[layout_.pc(world.state, thread)];
    if (demand == Demand::AllEmpty) {
        return std::any_of(world.buffers.begin(), world.buffers.end(), [](const Buffer& b) { return !b.empty(); });
    }
    if (world.buffers[thread].empty() || demand == Demand::Nothing) return false;
    if (demand == Demand::Empty) return true;
    const bool full = std::ssize(world.buffers[thread]) >= capacity_;
    has_filled = has_filled || full;
    return full;
}

void StoreBuffers::drop_leading_frees(Buffer& buffer) const {
    while (!buffer.empty() && !target_of(model_, buffer.front())) buffer.erase(buffer.begin());
}

bool StoreBuffers::flush(Machine& machine, int thread) {
    Buffer& buffer = machine.buffers[thread];
    if (buffer.front().address != 0 && machine.is_free(buffer.front().address) != 0) return false;
    do {
        machine.write(*target_of(model_, buffer.front()), buffer.front().value);
        buffer.erase(buffer.begin());
    } while (!buffer.empty() && buffer.front().joined);
    drop_leading_frees(buffer);
    return true;
}

void StoreBuffers::close_step(Machine& machine) {
    const auto is_reused = [&](const Pending& entry) {
        return !target_of(model_, entry) && machine.is_free(entry.address) == 0;
    };
    for (int owner = 0; owner < layout_.threads; ++owner) {
        if (std::erase_if(machine.buffers[owner], is_reused) > 0 && owner != machine.thread()) machine.refuse();
    }
}

Word StoreBuffers::load(Machine& machine, const Cell<Word>& cell) {
    const Pending* own = newest_store(machine, machine.thread(), cell);
    return own != nullptr ? own->value : machine.read(cell);
}

void StoreBuffers::store(Machine& machine, const Cell<Word>& cell, Word value) {
    if (demands_[machine.pc()] != Demand::RoomForStore) return machine.write(cell, value);
    machine.buffers[machine.thread()].push_back({machine.pc(), cell.address, cell.index, value, has_buffered_});
    has_buffered_ = true;
}

/// No one may read the object any more, so the thread's own stores to it can go.
void StoreBuffers::release(Machine& machine, int address) {
    if (machine.is_scheme()) return;
    Buffer& buffer = machine.buffers[machine.thread()];
    std::erase_if(buffer, [&](const Pending& pending) { return pending.address == pointer_to(address); });
    buffer.push_back({machine.pc(), pointer_to(address)});
    drop_leading_frees(buffer);
}

void StoreBuffers::add_roots(const World& world, std::vector<Root>& roots) const {
    for (int thread = 0; thread < layout_.threads; ++thread) {
        for (const Pending& pending : world.buffers[thread]) {
            roots.push_back({pending.address, thread});
            if (stores_pointer(model_, pending)) roots.push_back({pending.value, thread});
        }
    }
}

std::uint64_t StoreBuffers::signature(const World& world, int thread) const {
    std::uint64_t hash = 0;
    for (const Pending& pending : world.buffers[thread]) hash = mix(hash, pending.pc);
    return hash;
}

std::size_t StoreBuffers::packed_numbers(const World& world) const {
    std::size_t numbers = 0;
    for (const Buffer& buffer : world.buffers) numbers += 1 + 4 * buffer.size();
    return numbers;
}

void StoreBuffers::pack(const World& world, const Renaming& renaming, NibbleWriter& out) {
    for (const int thread : renaming.threads) {
        out.write(world.buffers[thread].size());
        for (const Pending& pending : world.buffers[thread]) {
            out.write(pending.pc);
            out.write(renaming.pointer(pending.address));
            out.write(2 * pending.index + (pending.joined ? 1 : 0));
            out.write(fold_sign(stores_pointer(model_, pending) ? renaming.pointer(pending.value) : pending.value));
        }
    }
}

void StoreBuffers::unpack(NibbleReader& in, World& world) {
    world.buffers.resize(layout_.threads);
    for (Buffer& buffer : world.buffers) {
        buffer.resize(in.read());
        for (Pending& pending : buffer) {
            pending = {static_cast<int>(in.read()), static_cast<Word>(in.read()), static_cast<Word>(in.read()),
                       unfold_sign(in.read())};
            pending.joined = pending.index % 2 != 0;
            pending.index /= 2;
        }
    }
}

}  // namespace smr::concrete
