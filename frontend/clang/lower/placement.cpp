// Anchors by union-find with distances, as in Lattner's data structure analysis. Where two demands on an anchor clash,
// the later one is dropped, and its pointers carry their number at run time.
#include "frontend/clang/lower/placement.h"

#include <algorithm>
#include <numeric>

namespace smr::compiled {

Placement::Placement(Analysis& analysis) : analysis_(analysis) {
    // An object that is not allocated gets an address that no small number and no other object's member has.
    constexpr std::int64_t kGap = 256;
    std::int64_t next = 4096;
    for (const Object& object : analysis.memory.objects) {
        addresses_.push_back(next);
        if (!object.is_allocated()) next += (object.size / kGap + 2) * kGap;
    }
    choose_anchors();
    share_fields();
}

void Placement::align(const std::vector<Target>& targets) {
    const Target* first = nullptr;
    for (const Target& target : targets) {
        if (!analysis_.memory.objects[target.object].is_allocated()) continue;
        if (first == nullptr) first = &target;
        const int from = families_[target.object];
        const int to = families_[first->object];
        if (from == to) continue;
        const std::int64_t shift =
            (target.offset - anchors_[target.object]) - (first->offset - anchors_[first->object]);
        for (std::size_t object = 0; object < families_.size(); ++object) {
            if (families_[object] != from) continue;
            families_[object] = to;
            anchors_[object] += shift;
        }
    }
}

void Placement::choose_anchors() {
    const Memory& memory = analysis_.memory;
    const Values& values = analysis_.values;
    anchors_.resize(memory.objects.size());
    families_.resize(memory.objects.size());
    std::iota(families_.begin(), families_.end(), 0);
    std::vector<ValueId> shared;
    for (const Object& object : memory.objects) {
        if (object.kind != Object::Kind::Global && !object.is_allocated()) continue;
        for (const auto& [offset, cell] : object.cells) shared.push_back(analysis_.cells[cell].all);
    }
    for (const ValueId value : shared) align(values[value].targets);
    for (ValueId value = 0; value < static_cast<ValueId>(values.size()); ++value) align(values[value].targets);
    for (const auto& [a, b] : analysis_.comparisons) {
        if (!values[b].targets.empty()) align({values[a].targets.front(), values[b].targets.front()});
    }

    // What shared memory points to is best at the anchor, since null is at distance 0 too.
    // A link counts for more than a global, which may be the one pointer to the start of what holds the list's head.
    std::set<int> settled;
    std::stable_partition(shared.begin(), shared.end(),
                          [&](ValueId value) { return values[value].targets.size() > 1; });
    for (const ValueId value : shared) {
        if (!values.has_allocated(values[value]) || values.is_fixed(values[value])) continue;
        const Target& target = values[value].targets.front();
        if (!settled.insert(families_[target.object]).second) continue;
        const std::int64_t shift = target.offset - anchors_[target.object];
        for (std::size_t object = 0; object < families_.size(); ++object) {
            if (families_[object] == families_[target.object]) anchors_[object] += shift;
        }
    }
}

void Placement::share_fields() {
    const Memory& memory = analysis_.memory;
    leaders_.resize(memory.cells.size());
    std::iota(leaders_.begin(), leaders_.end(), 0);
    const auto alike = [&](const Cell& a, const Cell& b) {
        const Object& x = memory.objects[a.object];
        const Object& y = memory.objects[b.object];
        std::vector<Array> moved = memory.dimensions(b.object, b.offset);
        for (Array& array : moved) array.start += a.offset - b.offset;
        return x.is_allocated() && y.is_allocated() && a.size == b.size &&
               a.offset - anchors_[a.object] == b.offset - anchors_[b.object] &&
               memory.dimensions(a.object, a.offset) == moved && (moved.empty() || moved[0].count > 0);
    };
    for (const auto& [address, size] : analysis_.accesses) {
        std::vector<int> cells;
        for (const Target& target : analysis_.values[address].targets) {
            const int cell = memory.cell_at(target.object, target.offset);
            if (cell < 0 || target.tag != 0) continue;
            for (const int other : cells) {
                if (!alike(memory.cells[cell], memory.cells[other])) continue;
                // A field has the name that the heap's struct gives it.
                const bool leads = memory.objects[memory.cells[leader(other)].object].kind != Object::Kind::Heap;
                leaders_[leader(leads ? other : cell)] = leader(leads ? cell : other);
            }
            cells.push_back(cell);
        }
    }
    contents_.resize(leaders_.size());
    for (const Object& object : memory.objects) {
        for (const auto& [offset, cell] : object.cells) {
            contents_[leader(cell)] = analysis_.values.join(contents_[leader(cell)], analysis_.cells[cell].all);
        }
    }
}

int Placement::leader(int cell) const {
    while (leaders_[cell] != cell) cell = leaders_[cell];
    return cell;
}

std::vector<int> Placement::followers(int first) const {
    std::vector<int> cells;
    for (int cell = 0; cell < std::ssize(leaders_); ++cell) {
        if (leader(cell) == first) cells.push_back(cell);
    }
    return cells;
}

std::int64_t Placement::origin(const Target& target) const {
    const bool is_allocated = analysis_.memory.objects[target.object].is_allocated();
    return wrapped(static_cast<std::uint64_t>(target.total()) +
                       (is_allocated ? -anchors_[target.object] : addresses_[target.object]),
                   kWordBits);
}

Numbers Placement::outside(const Abstract& value) const {
    if (value.unset) return Numbers::any(kWordBits);
    Numbers result = value.numbers;
    for (const Target& target : value.targets) {
        if (analysis_.memory.objects[target.object].is_allocated()) continue;
        result = widened(result, target.stride == 0 ? Numbers::one(origin(target)) : Numbers::any(kWordBits));
    }
    return result;
}

Numbers Placement::numbers(const Abstract& value) const {
    Numbers result = outside(value);
    for (const Target& target : value.targets) {
        result = widened(result, target.stride == 0 ? Numbers::one(origin(target)) : Numbers::any(kWordBits));
    }
    return result;
}

const Shape& Placement::shape(ValueId id) {
    const auto [entry, added] = shapes_.try_emplace(id);
    Shape& shape = entry->second;
    if (!added) return shape;
    const Abstract& value = analysis_.values[id];
    const Numbers beside_null = outside(value);
    std::set<std::int64_t> distances;
    std::set<std::int64_t> tags;
    for (const Target& target : value.targets) {
        const Object& object = analysis_.memory.objects[target.object];
        if (!object.is_allocated()) continue;
        if (shape.object < 0 || analysis_.memory.objects[shape.object].kind != Object::Kind::Heap)
            shape.object = target.object;
        distances.insert(target.offset - anchors_[target.object]);
        if (target.tag != 0) tags.insert(target.tag);
        shape.has_number = shape.has_number || target.stride != 0;
    }
    if (distances.empty()) {
        shape.has_number = !beside_null.single() && !beside_null.empty();
        shape.outside = beside_null.single() ? beside_null.low : 0;
        shape.is_flag = beside_null.within(0, 1);
        return shape;
    }
    if (analysis_.values.is_fixed(value))
        return shape = {.inside = origin(value.targets[0]), .fixed = shape.object, .object = shape.object};
    shape.has_pointer = true;
    shape.inside = *distances.begin();
    shape.mark = tags.empty() ? 0 : *tags.begin();
    const auto fits = [&](std::int64_t base) {
        return std::all_of(beside_null.few.begin(), beside_null.few.end(), [&](std::int64_t each) {
            return each == base || each == evaluate(Opcode::Add, base, shape.mark, kWordBits);
        });
    };
    // Zeroed memory has a null address without a mark, and that must be the word 0.
    shape.outside = beside_null.contains(0) ? 0 : fits(shape.inside) ? shape.inside : beside_null.low;
    shape.has_number = shape.has_number || distances.size() > 1 || tags.size() > 1 || !fits(shape.outside) ||
                       !(beside_null.listed() || beside_null.empty());
    if (shape.has_number) shape.mark = 0;
    return shape;
}

}  // namespace smr::compiled
