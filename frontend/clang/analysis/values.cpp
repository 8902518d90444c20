// Values are interned, so that a state is a list of small numbers and most joins are looked up.
#include "frontend/clang/analysis/values.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace smr::compiled {
namespace {

/// A pointer with more offsets into one object is taken to walk through its bytes.
constexpr std::size_t kMostOffsets = 40;

int bits_in(std::int64_t bytes) { return static_cast<int>(bytes) * kWordBytes; }

}  // namespace

void Values::clear() {
    all_.assign(1, {});
    ids_ = {{Abstract{}, 0}};
    joins_.clear();
    constants_.clear();
    unset_ = make({.unset = true});
    unset_is_any = false;
}

ValueId Values::number(std::int64_t value) {
    ValueId& id = constants_[value];
    return id != 0 ? id : id = numbers(Numbers::one(value));
}

bool Values::has_allocated(const Abstract& value) const {
    return std::any_of(value.targets.begin(), value.targets.end(),
                       [&](const Target& target) { return memory_.objects[target.object].is_allocated(); });
}

bool Values::is_fixed(const Abstract& value) const {
    if (value.unset || value.lost >= 0) return false;
    if (value.targets.empty()) return value.numbers.single();
    const Object& object = memory_.objects[value.targets[0].object];
    return value.numbers.empty() && value.targets.size() == 1 && value.targets[0].stride == 0 &&
           (!object.is_allocated() || object.kind == Object::Kind::Global || object.kind == Object::Kind::ThreadLocal);
}

/// Two elements of one array become any element of it.
void Values::merge_elements(Abstract& value) {
    std::vector<Target>& targets = value.targets;
    for (std::size_t i = 0; i < targets.size(); ++i) {
        const auto siblings = static_cast<std::size_t>(std::count_if(
            targets.begin(), targets.end(), [&](const Target& other) { return other.object == targets[i].object; }));
        for (std::size_t j = targets.size(); --j > i && siblings > 1;) {
            Target& kept = targets[i];
            const Target other = targets[j];
            if (other.object != kept.object || other.tag != kept.tag) continue;
            std::int64_t stride = 0;
            if (other.offset != kept.offset) {
                stride = memory_.common_stride(kept.object, kept.offset, other.offset);
                if (stride == 0 || (stride == 1 && siblings <= kTagsBelow && kept.stride != 1 && other.stride != 1))
                    continue;
                memory_.fold(kept.object, kept.offset, stride);
                kept.offset = memory_.first(kept.object, kept.offset);
            }
            kept.stride = std::gcd(stride, std::gcd(kept.stride, other.stride));
            targets.erase(targets.begin() + static_cast<std::ptrdiff_t>(j));
        }
        if (siblings > kMostOffsets) value.lost = all_[lost("a pointer that moves outside any array", kWordBits)].lost;
    }
}

ValueId Values::make(Abstract value) {
    std::vector<Target>& targets = value.targets;
    std::sort(targets.begin(), targets.end());
    if (targets.size() > 1) merge_elements(value);
    std::sort(targets.begin(), targets.end());
    if (value.lost >= 0) {
        targets.clear();
        if (value.numbers.empty()) value.numbers = Numbers::any(kWordBits);
    }
    if (has_allocated(value)) {
        for (const Target& target : targets) memory_.box(target.object);
        if (value.unset) value.numbers = widened(value.numbers, Numbers::one(0));
        value.unset = false;
    }
    const auto [entry, added] = ids_.try_emplace(value, static_cast<ValueId>(all_.size()));
    if (added) all_.push_back(std::move(value));
    return entry->second;
}

ValueId Values::lost(const std::string& reason, int bits) {
    const auto known = std::find(reasons.begin(), reasons.end(), reason) - reasons.begin();
    if (known == std::ssize(reasons)) reasons.push_back(reason);
    return make({.numbers = Numbers::any(bits), .lost = static_cast<int>(known)});
}

ValueId Values::bundle(std::vector<Part> parts, std::int64_t size) {
    if (std::any_of(parts.begin(), parts.end(), [](const Part& part) { return part.value == 0; })) return 0;
    if (parts.size() == 1 && parts[0].size == size) return parts[0].value;
    if (parts.empty()) return unset();
    std::sort(parts.begin(), parts.end());
    return make({.parts = std::move(parts)});
}

std::vector<Part> Values::parts(ValueId value, std::int64_t size) const {
    if (!all_[value].parts.empty()) return all_[value].parts;
    return {{0, size, value}};
}

ValueId Values::join(ValueId a, ValueId b, std::int64_t size) {
    if (a == b || b == 0) return a;
    if (a == 0) return b;
    if (!all_[a].parts.empty() || !all_[b].parts.empty()) {
        std::set<std::int64_t> cuts;
        for (const ValueId value : {a, b}) {
            for (const Part& part : parts(value, size)) cuts.insert({part.offset, part.offset + part.size});
        }
        std::vector<Part> joined;
        for (auto cut = cuts.begin(); std::next(cut) != cuts.end(); ++cut) {
            const std::int64_t length = *std::next(cut) - *cut;
            joined.push_back({*cut, length, join(slice(a, size, *cut, length), slice(b, size, *cut, length), length)});
        }
        return bundle(std::move(joined), size);
    }
    const std::int64_t both_ids = std::int64_t{a} << 32U | b;
    if (const auto known = joins_.find(both_ids); known != joins_.end()) return known->second;
    Abstract both = all_[a];
    both.numbers = widened(both.numbers, all_[b].numbers);
    both.targets.insert(both.targets.end(), all_[b].targets.begin(), all_[b].targets.end());
    both.unset = both.unset || all_[b].unset;
    both.lost = std::max(both.lost, all_[b].lost);
    if (both.lost >= 0 && !both.targets.empty()) both.numbers = Numbers::any(kWordBits);
    return joins_[both_ids] = make(std::move(both));
}

/// Some of a scalar's bytes.
ValueId Values::piece(const Part& part, std::int64_t offset, std::int64_t size) {
    if (offset == part.offset && size == part.size) return part.value;
    Abstract whole = all_[part.value];
    if (!whole.targets.empty()) return lost("a part of a pointer's bytes", bits_in(size));
    const Numbers distance = Numbers::one(bits_in(std::min<std::int64_t>(offset - part.offset, kWordBytes - 1)));
    whole.numbers = compute(Opcode::SignedShiftRight, whole.numbers, distance, kWordBits, false).numbers;
    whole.numbers = resized(Opcode::Truncate, whole.numbers, kWordBits, bits_in(size));
    return make(std::move(whole));
}

ValueId Values::slice(ValueId value, std::int64_t whole, std::int64_t offset, std::int64_t size) {
    if (value == 0 || (offset == 0 && size == whole)) return value;
    std::vector<Part> found;
    for (const Part& part : parts(value, whole)) {
        const std::int64_t start = std::max(offset, part.offset);
        const std::int64_t end = std::min(offset + size, part.offset + part.size);
        if (start < end) found.push_back({start - offset, end - start, piece(part, start, end - start)});
    }
    return bundle(std::move(found), size);
}

ValueId Values::scalar(ValueId id, int bits) {
    const Abstract& value = all_[id];
    if (bits > kWordBits) return id == 0 ? 0 : lost("arithmetic on more than 64 bits", kWordBits);
    if (value.unset) {
        Abstract set = value;
        set.unset = false;
        if (unset_is_any) set.numbers = Numbers::any(bits);
        return make(std::move(set));
    }
    if (value.parts.empty()) return id;
    ValueId packed = number(0);
    for (const Part& part : value.parts) {
        const ValueId wide =
            resize(Opcode::ZeroExtend, scalar(part.value, bits_in(part.size)), bits_in(part.size), bits);
        packed = binary(Opcode::Or, packed, binary(Opcode::ShiftLeft, wide, number(bits_in(part.offset)), bits, false),
                        bits, false);
    }
    return packed;
}

}  // namespace smr::compiled
