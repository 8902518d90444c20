// Arithmetic on values that may be addresses. Tags live in the bits that no address has, so masks and sums move a
// target without knowing where its object is. What would need the address itself loses the value.
#include <algorithm>
#include <bit>
#include <numeric>

#include "frontend/clang/analysis/values.h"

namespace smr::compiled {
namespace {

constexpr const char* kAddressAsNumber = "arithmetic on the bits of an address";
/// A sum this small tags a pointer, as no member that is reached through an integer lies there.
constexpr std::int64_t kLargestAddedTag = 3;

bool is_tag(std::int64_t value) { return (value & kAddressBits) == 0; }

Target moved(Target target, std::int64_t bytes, bool may_tag) {
    const std::int64_t tag = wrapped(static_cast<std::uint64_t>(target.tag) + bytes, kWordBits);
    const bool is_high = bytes % kLowestHighBit == 0;
    const bool untags = target.tag != 0 && bytes < 0 && is_tag(tag);
    if (is_high || untags || (may_tag && tag >= 0 && tag <= kLargestAddedTag)) {
        target.tag = tag;
    } else {
        target.offset = wrapped(static_cast<std::uint64_t>(target.offset) + bytes, kWordBits);
    }
    return target;
}

std::int64_t word_of(const Target& target) {
    return wrapped(static_cast<std::uint64_t>(target.total()) + kSomeAddress, kWordBits);
}

Target masked(Target target, Opcode op, std::int64_t mask) {
    const std::int64_t word = evaluate(op, word_of(target), mask, kWordBits).value_or(0);
    const std::int64_t plain = (word & (kLowestHighBit - 1)) - kSomeAddress;
    target.offset = std::min(target.offset, plain);
    target.tag = (word & -kLowestHighBit) | (plain - target.offset);
    if (op == Opcode::And && (mask & -kLowestHighBit) == 0 && target.stride == kLowestHighBit) target.stride = 0;
    return target;
}

/// The low bits that an operation looks at or changes.
std::int64_t low_bits_used(Opcode op, const Numbers& other, AddressEffect effect) {
    if (op == Opcode::ShiftRight) return 0;
    if (op == Opcode::UnsignedRemainder) return other.high - 1;
    if (op != Opcode::And || effect != AddressEffect::Kept)
        return static_cast<std::int64_t>(other.ones) & (kTagsBelow - 1);
    std::int64_t cleared = 0;
    for (const std::int64_t mask : other.few) cleared |= ~mask & (kTagsBelow - 1);
    return cleared;
}

}  // namespace

AddressEffect effect_on_address(Opcode op, const Numbers& other) {
    const auto all = [&](auto holds) {
        return other.listed() && std::all_of(other.few.begin(), other.few.end(), holds);
    };
    const bool only_tags = is_tag(static_cast<std::int64_t>(other.ones));
    if (op == Opcode::Add || op == Opcode::Subtract) return AddressEffect::Kept;
    if ((op == Opcode::Or || op == Opcode::Xor) && only_tags) return AddressEffect::Kept;
    if (op == Opcode::And && all([](std::int64_t mask) { return is_tag(~mask); })) return AddressEffect::Kept;
    const bool drops =
        (op == Opcode::And && all(is_tag)) ||
        (op == Opcode::ShiftRight &&
         all([](std::int64_t n) { return n >= std::countr_zero<std::uint64_t>(kLowestHighBit); })) ||
        (op == Opcode::UnsignedRemainder && all([](std::int64_t n) { return n > 0 && kTagsBelow % n == 0; }));
    return drops ? AddressEffect::Dropped : AddressEffect::Mangled;
}

ValueId Values::index(ValueId base, ValueId index, std::int64_t scale) {
    if (base == 0 || index == 0) return 0;
    if (!all_[index].targets.empty()) {
        // This is how `(char*)0 + address` looks.
        return scale == 1 && all_[base].targets.empty() ? binary(Opcode::Add, index, base, kWordBits, false)
                                                        : lost(kAddressAsNumber, kWordBits);
    }
    const Numbers steps = all_[index].numbers;
    const Numbers bytes = compute(Opcode::Multiply, steps, Numbers::one(scale), kWordBits, true).numbers;
    Abstract result{compute(Opcode::Add, all_[base].numbers, bytes, kWordBits, true).numbers};
    result.lost = all_[base].lost;
    for (Target target : all_[base].targets) {
        const std::int64_t unit =
            scale > 1 || steps.single() ? scale : std::int64_t{1} << std::countr_zero(steps.ones | kLowestHighBit);
        const bool is_walk = steps.single()
                                 ? target.stride != 0 && (scale > 1 || target.stride == 1) &&
                                       memory_.is_folded(target.object, target.offset, unit)
                                 : memory_.fold(target.object, target.offset, unit) ||
                                       (steps.high <= 0 && memory_.fold(target.object, target.offset -= unit, unit));
        if (!is_walk && !steps.single() && steps.high <= 0) target.offset += unit;
        if (!is_walk && bytes.listed()) {
            for (const std::int64_t each : bytes.few) result.targets.push_back(moved(target, each, false));
            continue;
        }
        const Object& object = memory_.objects[target.object];
        if (!is_walk && unit != kLowestHighBit && (scale == 1 || object.type < 0)) {
            return lost("an offset that is not constant, outside any array of a known type", kWordBits);
        }
        target.stride = std::gcd(target.stride, unit);
        target.offset = memory_.first(target.object, target.offset);
        result.targets.push_back(target);
    }
    return make(std::move(result));
}

ValueId Values::with_number(Opcode op, ValueId id, const Numbers& other) {
    const Abstract& pointer = all_[id];
    const AddressEffect effect = effect_on_address(op, other);
    if (effect == AddressEffect::Mangled) return lost(kAddressAsNumber, kWordBits);
    const bool adds = op == Opcode::Add || op == Opcode::Subtract;
    const Numbers bytes = op == Opcode::Subtract ? compute(op, Numbers::one(0), other, kWordBits, true).numbers : other;
    if (adds && !other.listed()) return index(id, numbers(bytes), 1);
    if (!other.listed() && (other.ones & (kTagsBelow - 1)) != 0) return lost(kAddressAsNumber, kWordBits);
    Abstract result{compute(op, pointer.numbers, other, kWordBits, false).numbers};
    for (Target target : pointer.targets) {
        const std::int64_t used = adds ? 0 : low_bits_used(op, other, effect);
        if (target.stride % static_cast<std::int64_t>(std::bit_ceil<std::uint64_t>(used + 1)) != 0 ||
            (!adds && target.stride % kLowestHighBit != 0 && !other.listed())) {
            return lost(kAddressAsNumber, kWordBits);
        }
        if (!other.listed()) {
            result.targets.push_back({target.object, target.offset, target.tag, kLowestHighBit});
        } else if (effect == AddressEffect::Dropped) {
            const bool reads_high = op == Opcode::ShiftRight || (other.ones & -kLowestHighBit) != 0;
            const Numbers word =
                reads_high && target.stride == kLowestHighBit ? Numbers::any(kWordBits) : Numbers::one(word_of(target));
            result.numbers = widened(result.numbers, compute(op, word, other, kWordBits, false).numbers);
        } else {
            for (const std::int64_t each : bytes.few) {
                result.targets.push_back(adds ? moved(target, each, true) : masked(target, op, each));
            }
        }
    }
    return make(std::move(result));
}

/// Two allocated objects may always be equal, since one may have been freed and its address used again.
ValueId Values::compare(Opcode op, const Abstract& a, const Abstract& b, int bits) {
    const auto is_open = [](const Abstract& value) { return !value.numbers.listed() && !value.numbers.empty(); };
    const auto both = [&] { return numbers(Numbers::range(0, 1)); };
    const bool fixed = is_fixed(a) && is_fixed(b) && a.targets.size() == b.targets.size() &&
                       a.targets[0].object == b.targets[0].object;
    if (fixed) return number(evaluate(op, word_of(a.targets[0]), word_of(b.targets[0]), bits).value_or(0));
    if (op != Opcode::Equal || is_open(a) || is_open(b) || (has_allocated(a) && has_allocated(b))) return both();
    for (const Target& x : a.targets) {
        for (const Target& y : b.targets) {
            if (x.object == y.object && (x.stride != 0 || y.stride != 0 || x.total() == y.total())) return both();
        }
    }
    return numbers(widened(Numbers::one(0), compute(op, a.numbers, b.numbers, bits, false).numbers));
}

ValueId Values::difference(const Abstract& a, const Abstract& b) {
    Numbers result = compute(Opcode::Subtract, a.numbers, b.numbers, kWordBits, true).numbers;
    bool related = false;
    for (const Target& x : a.targets) {
        for (const Target& y : b.targets) {
            if (x.object != y.object) continue;
            related = true;
            const std::int64_t apart = evaluate(Opcode::Subtract, x.total(), y.total(), kWordBits).value_or(0);
            const auto zeros =
                std::countr_zero(static_cast<std::uint64_t>(apart | x.stride | y.stride | kLowestHighBit));
            result = widened(
                result, x.stride == 0 && y.stride == 0
                            ? Numbers::one(apart)
                            : Numbers::range(least_of(kWordBits), greatest_of(kWordBits), ~std::uint64_t{0} << zeros));
        }
    }
    return related ? numbers(result) : lost(kAddressAsNumber, kWordBits);
}

ValueId Values::binary(Opcode op, ValueId left, ValueId right, int bits, bool is_signed) {
    if (left == 0 || right == 0) return 0;
    const Abstract& a = all_[left];
    const Abstract& b = all_[right];
    const int reason = is_comparison(op) ? -1 : std::max(a.lost, b.lost);
    if (a.targets.empty() && b.targets.empty()) {
        const Numbers result = compute(op, a.numbers, b.numbers, bits, is_signed).numbers;
        return result.empty() ? 0 : make({.numbers = result, .lost = reason});
    }
    if (is_comparison(op)) return compare(op, a, b, bits);
    if (reason >= 0) return lost(reasons[reason], bits);
    if (b.targets.empty()) return with_number(op, left, b.numbers);
    const bool commutes = op == Opcode::Add || op == Opcode::And || op == Opcode::Or || op == Opcode::Xor;
    if (a.targets.empty() && commutes) return with_number(op, right, a.numbers);
    return op == Opcode::Subtract ? difference(a, b) : lost(kAddressAsNumber, bits);
}

ValueId Values::resize(Opcode op, ValueId id, int from, int to) {
    if (id == 0 || from == to) return id;
    if (to > kWordBits) return lost("arithmetic on more than 64 bits", kWordBits);
    const Abstract& value = all_[id];
    if (!value.targets.empty()) return lost(kAddressAsNumber, to);
    return make({.numbers = resized(op, value.numbers, std::min(from, kWordBits), to), .lost = value.lost});
}

}  // namespace smr::compiled
