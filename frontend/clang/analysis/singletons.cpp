// `init` often puts the whole structure on the heap, as in `queue = new Queue`. Such an object becomes a global, whose
// members are then roots, locks and constants for the prover, just as if the program had declared it so.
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

/// Whether a global points to it for good, or nothing can free it.
bool Analysis::lasts(int object) const {
    bool may_be_freed = retired_at.contains(object);
    for (const auto& [call, pointer] : frees_) {
        const std::vector<Target>& targets = values[pointer].targets;
        const auto named = std::ranges::count(targets, object, &Target::object);
        if (named > 0 && named == std::ssize(targets)) return false;
        may_be_freed = may_be_freed || named > 0;
    }
    if (!may_be_freed) return true;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
        const Abstract& held = values[cells[cell].later];
        const bool is_global = memory.objects[memory.cells[cell].object].kind == Object::Kind::Global;
        const bool is_exact = held.numbers.empty() && held.targets.size() == 1 && held.targets[0].object == object;
        if (is_global && is_exact && !cells[cell].written_later) return true;
    }
    return false;
}

void Analysis::find_singletons() {
    for (const auto& [index, made] : allocations_) {
        const Object object = memory.objects[index];
        if (made.size() != 1 || !made.begin()->in_init || may_repeat(*made.begin()->frame, made.begin()->call))
            continue;
        const bool is_plain = !object.varies && !object.type_stable && !object.is_client && !object.is_open_ended;
        const bool has_garbage_array = !object.folded.empty() && values[contents_[index]].unset;
        if (!is_plain || object.type < 0 || has_garbage_array || !lasts(index)) continue;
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
