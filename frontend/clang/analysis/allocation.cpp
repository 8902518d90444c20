// The type of what is allocated. `new` says it. For `malloc` it is that of the first pointer that gets the address,
// if the size agrees. All allocations of one type are one object, so that the prover sees one struct.
#include <algorithm>

#include "frontend/clang/analysis/analysis.h"

namespace smr::compiled {

void Analysis::find_client() {
    bool has_nodes = false;
    int type = -1;
    for (const Entry& operation : entries.operations) {
        if (operation.source >= 0) sources.insert(global_objects[operation.source]);
        has_nodes = has_nodes || operation.source >= 0;
        for (const Entry::Parameter& each : operation.parameters) {
            if (!each.is_node) continue;
            has_nodes = true;
            const int pointee = each.type >= 0 ? module.types[each.type].element : -1;
            if (pointee >= 0 && (type < 0 || operation.name == "retire")) type = pointee;
        }
    }
    if (!has_nodes) return;
    client = type >= 0 ? typed_object({type, 0, module.types[type].size}) : memory.add({.name = "ClientNode"});
    memory.objects[client].is_client = true;
}

bool Analysis::fits(const Site& site, int type) const {
    const std::int64_t size = type >= 0 ? module.types[type].size : 0;
    if (size <= 0 || (size == 1 && !site.varies && module.types[type].kind != Type::Kind::Record)) return false;
    const std::optional<Array> tail = memory.tail_of(type);
    return site.varies || (site.size - site.header) % size == 0 ||
           (tail && tail->count <= 1 && site.size >= tail->start);
}

int Analysis::typed_object(const Site& site) {
    const Type element = module.types[site.type];
    const std::optional<Array> tail = memory.tail_of(site.type);
    const bool is_flexible = tail && tail->count <= 1 && site.header == 0;
    const bool repeats = !is_flexible && (site.varies || site.size != element.size);
    const auto [entry, added] = typed_objects_.try_emplace({site.type, repeats, site.header});
    if (!added) return entry->second;
    int type = site.type;
    const auto add = [&](Type made) {
        module.types.push_back(std::move(made));
        type = static_cast<int>(module.types.size()) - 1;
    };
    if (repeats) add({.kind = Type::Kind::Array, .element = type});
    if (repeats && site.header > 0) {
        add({.kind = Type::Kind::Record, .size = site.header, .members = {{"", site.header, type}}});
    }
    const std::string name =
        element.kind == Type::Kind::Pointer ? "pointer" : element.name.substr(0, element.name.find('<'));
    return entry->second = memory.add({.name = (name.empty() ? "object" : name) + (repeats ? "_array" : ""),
                                       .type = type,
                                       .location = {element.file, element.line}});
}

void Analysis::learn_type(int index, ValueId value) {
    for (const Target& target : values[value].targets) {
        const auto site = sites_.find(target.object);
        if (site == sites_.end() || site->second.type >= 0 || target.total() != 0) continue;
        const Cell& cell = memory.cells[index];
        const int pointer = memory.member(cell.object, cell.offset, kWordBytes).type;
        if (pointer < 0 || module.types[pointer].kind != Type::Kind::Pointer) continue;
        if (!fits(site->second, module.types[pointer].element)) continue;
        site->second.type = module.types[pointer].element;
        memory.note(Memory::Change::Reshaped);
    }
}

ValueId Analysis::allocate(const Step& step) {
    constexpr std::int64_t kZeroed = 1;
    constexpr std::int64_t kTypeStable = 2;
    constexpr std::int64_t kPoolShrinks = 4;
    constexpr std::int64_t kOpenEnded = 8;
    const Numbers size = values[number_operand(step, 1)].numbers;
    const Numbers flags = values[number_operand(step, 2)].numbers;
    if (size.empty() || flags.empty()) return 0;
    const auto [entry, added] = step.frame.objects.try_emplace(&step.instruction);
    if (added) entry->second = memory.add({.name = "block"});
    Site& site = sites_[entry->second];
    const bool zeroed = flags.single() && (flags.low & kZeroed) != 0;
    if (site.singleton >= 0) {
        for (const auto& [offset, cell] : memory.objects[site.singleton].cells) {
            if (!zeroed) write_cell(step.state, cell, values.unset(), true);
        }
        return values.pointer(site.singleton);
    }
    if (!site.varies && (!size.single() || (site.size >= 0 && site.size != size.low))) {
        site.varies = true;
        memory.note(added ? Memory::Change::Grown : Memory::Change::Reshaped);
    }
    site.size = size.low;
    // The `new` is in the caller of the model that allocates.
    const Instruction* outer = step.frame.call;
    if (added && outer != nullptr && outer->op == Opcode::Call) {
        site.header = outer->amount;
        if (fits(site, outer->type)) site.type = outer->type;
    }
    const int object = site.type >= 0 ? typed_object(site) : entry->second;
    memory.note_size(object, size.low, size.high);
    if ((flags.ones & kTypeStable) != 0) memory.objects[object].type_stable = true;
    if ((flags.ones & kPoolShrinks) != 0) memory.objects[object].pool_shrinks = true;
    if ((flags.ones & kOpenEnded) != 0) memory.objects[object].is_open_ended = true;
    allocations_[object].insert({&step.frame, &step.instruction, in_init_});
    grow(contents_[object], zeroed ? values.number(0) : values.unset());
    return values.pointer(object);
}

}  // namespace smr::compiled
