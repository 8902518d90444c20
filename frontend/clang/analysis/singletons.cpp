// `init` often puts the whole structure on the heap, as in `queue = new Queue`. If only the teardown can free it, it
// becomes a global, whose members are then roots, locks and constants for the prover, just as if the program had
// declared it so.
#include <algorithm>

#include "frontend/clang/analysis/analysis.h"

namespace smr::compiled {
namespace {

/// Blocks are in reverse postorder, so one in a loop lies between the ends of an edge that leads back.
bool may_repeat(const Frame& frame, const Instruction* instruction) {
    const std::vector<Block>& blocks = frame.function->blocks;
    const auto holds_it = [&](const Block& block) {
        return std::ranges::any_of(block.code, [&](const Instruction& each) { return &each == instruction; });
    };
    const auto block = std::ranges::find_if(blocks, holds_it) - blocks.begin();
    const auto passes = [&](const std::pair<int, int>& edge) { return edge.second <= block && block <= edge.first; };
    return std::ranges::any_of(frame.facts.edges, passes) ||
           (frame.caller != nullptr && may_repeat(*frame.caller, frame.call));
}

}  // namespace

void Analysis::note_free(ValueId pointer) {
    for (const Target& target : values[pointer].targets) {
        if (target.offset != 0 && target.stride == 0) continue;
        if (!in_teardown_) freed_.insert(target.object);
        if (!memory.objects[target.object].is_singleton) continue;
        memory.objects[target.object].is_freed_at_end = true;
        memory.box(target.object);
    }
}

void Analysis::find_singletons() {
    for (const auto& [index, made] : allocations_) {
        const Object object = memory.objects[index];
        if (made.size() != 1 || !made.begin()->in_init || may_repeat(*made.begin()->frame, made.begin()->call))
            continue;
        const bool is_plain = !object.varies && !object.type_stable && !object.is_client && !object.is_open_ended;
        const bool has_garbage_array = !object.folded.empty() && values[contents_[index]].unset;
        if (!is_plain || object.type < 0 || has_garbage_array || freed_.contains(index)) continue;
        module.globals.push_back(
            {.name = object.name, .size = object.size, .type = object.type, .location = object.location});
        const int global = static_cast<int>(module.globals.size()) - 1;
        global_objects.push_back(
            memory.add({Object::Kind::Global, object.name, object.type, object.size, global, object.location}));
        memory.objects.back().is_singleton = true;
        sites_[made.begin()->frame->objects.at(made.begin()->call)].singleton = global_objects.back();
        memory.note(Memory::Change::Reshaped);
    }
}

}  // namespace smr::compiled
