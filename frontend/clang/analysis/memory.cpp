// Every change of a layout is noted, since the analysis must then start again.
#include "frontend/clang/analysis/memory.h"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

namespace smr::compiled {
namespace {

constexpr std::int64_t kEndless = std::numeric_limits<std::int32_t>::max();

std::int64_t end_of(const Array& array) {
    return array.count == 0 ? kEndless : array.start + array.stride * array.count;
}

bool holds(const Array& array, std::int64_t offset) { return array.start <= offset && offset < end_of(array); }

/// A member that a library wraps around the value, as in std::atomic, would only clutter a name.
bool is_plumbing(const std::string& name) { return name.starts_with("_M_") || name.starts_with("__"); }

}  // namespace

int Memory::add(Object object) {
    objects.push_back(std::move(object));
    return static_cast<int>(objects.size()) - 1;
}

void Memory::box(int object) {
    if (objects[object].is_allocated() || objects[object].kind == Object::Kind::Function) return;
    objects[object].boxed = true;
    note(Change::Reshaped);
}

void Memory::note_size(int index, std::int64_t least, std::int64_t most) {
    Object& object = objects[index];
    most = std::clamp<std::int64_t>(most, 0, kEndless);
    const bool varies = object.varies || least != most || (object.size >= 0 && object.size != most);
    if (varies != object.varies || (object.size >= 0 && most > object.size)) note(Change::Reshaped);
    object.varies = varies;
    object.size = std::max(object.size, most);
    if (const auto tail = tail_of(object.type); tail && varies) fold(index, tail->start, tail->stride);
}

std::optional<Array> Memory::tail_of(int type) const {
    if (type < 0) return std::nullopt;
    const Type& whole = types_[type];
    if (whole.kind == Type::Kind::Array && types_[whole.element].size > 0) {
        return Array{0, types_[whole.element].size, whole.count};
    }
    if (whole.members.empty()) return std::nullopt;
    std::optional<Array> tail = tail_of(whole.members.back().type);
    if (tail) tail->start += whole.members.back().offset;
    return tail;
}

/// In a union, it is a member of the size that is asked for if there is one, and else the largest.
const Type::Member* Memory::member_at(const Type& record, std::int64_t offset, std::int64_t size, bool open) const {
    const Type::Member* best = nullptr;
    for (const Type::Member& each : record.members) {
        if (each.type < 0 || offset < each.offset) continue;
        const std::int64_t length = types_[each.type].size;
        const bool is_empty = types_[each.type].kind == Type::Kind::Record && types_[each.type].members.empty();
        const bool runs_on = open && &each == &record.members.back() && tail_of(each.type);
        if (is_empty || (offset >= each.offset + length && !runs_on)) continue;
        if (best == nullptr ||
            (types_[best->type].size != size && (length == size || length > types_[best->type].size))) {
            best = &each;
        }
    }
    return best;
}

std::vector<Memory::Level> Memory::levels(int index, std::int64_t offset) const {
    const Object& object = objects[index];
    std::vector<Level> chain;
    bool open = object.kind == Object::Kind::Heap;
    std::int64_t start = 0;
    std::int64_t base = 0;
    for (int type = object.type; type >= 0 && offset >= base;) {
        const Type& here = types_[type];
        if (here.kind == Type::Kind::Array) {
            const Array array{start, types_[here.element].size, open ? 0 : here.count};
            if (array.stride == 0 || (!open && offset - base >= here.size)) break;
            chain.push_back({array, base});
            base += (offset - base) / array.stride * array.stride;
            type = here.element;
            open = false;
        } else if (const Type::Member* inner = member_at(here, offset - base, -1, open)) {
            open = open && inner == &here.members.back();
            start += inner->offset;
            base += inner->offset;
            type = inner->type;
        } else {
            break;
        }
    }
    // An array that ends a struct goes on into whatever more was allocated, but not into the struct's padding.
    if (!chain.empty() && chain[0].array.count == 0 && !object.varies && object.size == types_[object.type].size) {
        chain[0].array.count = tail_of(object.type).value_or(Array{}).count;
        if (!holds(chain[0].array, offset)) chain.clear();
    }
    return chain;
}

int Memory::level_for(const std::vector<Level>& chain, std::int64_t scale) const {
    for (const bool exactly : {true, false}) {
        for (int level = static_cast<int>(chain.size()); level-- > 0;) {
            const std::int64_t stride = chain[level].array.stride;
            if (exactly ? stride == scale : scale % stride == 0) return level;
        }
    }
    return -1;
}

bool Memory::is_folded(int object, std::int64_t offset, std::int64_t scale) const {
    if (objects[object].folded.empty()) return false;
    const std::vector<Level> chain = levels(object, offset);
    const int level = level_for(chain, scale);
    return level >= 0 &&
           std::count(objects[object].folded.begin(), objects[object].folded.end(), chain[level].array) > 0;
}

bool Memory::fold(int index, std::int64_t offset, std::int64_t scale) {
    Object& object = objects[index];
    const std::vector<Level> chain = levels(index, offset);
    const int innermost = level_for(chain, scale);
    const std::size_t before = object.folded.size();
    for (int level = 0; level <= innermost; ++level) {
        const Array& array = chain[level].array;
        const auto is_same = [&](const Array& other) {
            return other.start == array.start && other.stride == array.stride;
        };
        const auto known = std::find_if(object.folded.begin(), object.folded.end(), is_same);
        if (known == object.folded.end())
            object.folded.push_back(array);
        else if (array.count == 0)
            known->count = 0;
    }
    if (object.folded.size() != before) {
        object.cells.clear();
        note(Change::Reshaped);
    }
    return innermost >= 0;
}

std::int64_t Memory::common_stride(int object, std::int64_t a, std::int64_t b) const {
    for (const Level& level : levels(object, a)) {
        const Array actual{level.base, level.array.stride, level.array.count};
        if (holds(actual, b) && (b - a) % actual.stride == 0) return actual.stride;
    }
    return 0;
}

std::vector<Array> Memory::dimensions(int object, std::int64_t offset) const {
    std::vector<Array> around;
    for (const Array& array : objects[object].folded) {
        if (!holds(array, offset)) continue;
        around.push_back(array);
        offset = array.start + (offset - array.start) % array.stride;
    }
    return around;
}

std::int64_t Memory::first(int object, std::int64_t offset) const {
    for (const Array& array : objects[object].folded) {
        if (holds(array, offset)) offset = array.start + (offset - array.start) % array.stride;
    }
    return offset;
}

/// The bytes from an offset to where an element of a folded array next starts or ends.
std::int64_t Memory::room(int object, std::int64_t offset) const {
    std::int64_t bytes = kEndless;
    for (const Array& array : objects[object].folded) {
        if (offset < array.start) bytes = std::min(bytes, array.start - offset);
        if (!holds(array, offset)) continue;
        offset = array.start + (offset - array.start) % array.stride;
        bytes = std::min(bytes, array.start + array.stride - offset);
    }
    return bytes;
}

void Memory::cut(int object, std::int64_t offset) {
    std::map<std::int64_t, int>& known = objects[object].cells;
    const auto after = known.lower_bound(offset);
    if (after == known.begin()) return;
    Cell& cell = cells[std::prev(after)->second];
    const std::int64_t end = cell.offset + cell.size;
    if (end <= offset) return;
    cell.size = offset - cell.offset;
    known[offset] = static_cast<int>(cells.size());
    cells.push_back({object, offset, end - offset});
    note(Change::Reshaped);
}

void Memory::cover(int object, std::int64_t offset, std::int64_t size) {
    std::map<std::int64_t, int>& known = objects[object].cells;
    for (std::int64_t done = 0; done < size;) {
        const std::int64_t start = first(object, offset + done);
        std::int64_t length = std::min({size - done, room(object, offset + done), std::int64_t{kWordBytes}});
        cut(object, start);
        const auto next = known.lower_bound(start);
        if (next != known.end() && next->first == start) {
            length = std::min(length, cells[next->second].size);
            cut(object, start + length);
        } else {
            if (next != known.end()) length = std::min(length, next->first - start);
            known[start] = static_cast<int>(cells.size());
            cells.push_back({object, start, length});
            note(Change::Grown);
        }
        done += length;
    }
}

std::vector<std::pair<std::int64_t, std::int64_t>> Memory::spans(int object, std::int64_t offset,
                                                                 std::int64_t size) const {
    const std::map<std::int64_t, int>& known = objects[object].cells;
    std::vector<std::pair<std::int64_t, std::int64_t>> found;
    for (std::int64_t done = 0; done < size;) {
        const std::int64_t start = first(object, offset + done);
        std::int64_t length = std::min(size - done, room(object, offset + done));
        const auto next = known.upper_bound(start);
        const Cell* cell = next != known.begin() ? &cells[std::prev(next)->second] : nullptr;
        if (cell != nullptr && start < cell->offset + cell->size) {
            length = std::min(length, cell->offset + cell->size - start);
            found.emplace_back(done, length);
        } else if (next != known.end()) {
            length = std::min(length, next->first - start);
        }
        done += length;
    }
    return found;
}

int Memory::cell_at(int object, std::int64_t offset) const {
    const auto found = objects[object].cells.find(first(object, offset));
    return found == objects[object].cells.end() ? -1 : found->second;
}

Declared Memory::declared(int object, std::int64_t offset) const {
    for (int type = objects[object].type; type >= 0 && offset >= 0;) {
        const Type& here = types_[type];
        if (here.kind == Type::Kind::Pointer) return Declared::Pointer;
        if (here.kind <= Type::Kind::Enum) return here.size < kWordBytes ? Declared::SmallNumber : Declared::Anything;
        if (here.kind == Type::Kind::Array) {
            if (types_[here.element].size <= 1) break;
            offset %= types_[here.element].size;
            type = here.element;
            continue;
        }
        const Type::Member* inner = member_at(here, offset, -1, false);
        const auto shares = [&](const Type::Member& other) {
            return &other != inner && other.offset == inner->offset && !other.name.empty() && !inner->name.empty();
        };
        if (inner == nullptr || std::ranges::any_of(here.members, shares)) break;
        offset -= inner->offset;
        type = inner->type;
    }
    return Declared::Anything;
}

Member Memory::member(int index, std::int64_t offset, std::int64_t size) const {
    const Object& object = objects[index];
    std::size_t unnamed = dimensions(index, offset).size();
    Member result{"", object.type};
    bool open = object.kind == Object::Kind::Heap;
    bool hidden = false;
    while (result.type >= 0 && offset >= 0) {
        const Type& here = types_[result.type];
        if (here.kind == Type::Kind::Array && types_[here.element].size > 0) {
            const std::int64_t stride = types_[here.element].size;
            if (unnamed > 0)
                --unnamed;
            else if (!hidden || offset >= stride)
                result.path += fmt::format("[{}]", offset / stride);
            offset %= stride;
            result.type = here.element;
            open = false;
        } else if (const Type::Member* inner = member_at(here, offset, size, open)) {
            const bool is_alone =
                here.members.size() == 1 && (!result.path.empty() || object.kind != Object::Kind::Heap);
            hidden = is_plumbing(inner->name) && inner->offset == 0;
            const bool wraps = is_alone && here.file != 0 && types_[inner->type].kind != Type::Kind::Array;
            if (!inner->name.empty() && !hidden && !wraps) result.path += "." + inner->name;
            offset -= inner->offset;
            result.type = inner->type;
        } else {
            break;
        }
    }
    if (offset != 0) return {result.path + fmt::format(".byte{}", offset)};
    if (result.type >= 0 && types_[result.type].size != size) result.type = -1;
    return result;
}

}  // namespace smr::compiled
