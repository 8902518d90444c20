// Where members lie in memory. The IR has no bytes, and needs these only to tell the start of an object from its
// middle, and its inside from its outside.
#include <algorithm>

#include "frontend/pseudo/lower/lower.h"

namespace smr::lower {
namespace {

constexpr std::int64_t kPointerBytes = 8;
constexpr std::int64_t kLargestLock = 40;  ///< A `pthread_mutex_t`.
constexpr std::int64_t kLargestPadding = 4096;

struct Extent {
    std::int64_t size = 0;
    std::int64_t alignment = 1;
};

std::int64_t rounded_up(std::int64_t bytes, std::int64_t alignment) {
    return (bytes + alignment - 1) / alignment * alignment;
}

Extent extent_of(const Context& c, const Type& type, bool at_most);

/// Of the members before `end`.
Extent extent_of(const Context& c, const Record& record, const Member* end, bool at_most) {
    Extent whole;
    for (const Member* member = record.members.data(); member != end; ++member) {
        Extent part = extent_of(c, member->type, at_most);
        // The length of padding is not read.
        if (member->type.is(Form::Array) && c.unit.mentions.at(member->syntax->name) == 1)
            part = {at_most ? std::max(part.size, kLargestPadding) : 1};
        whole = {rounded_up(whole.size, part.alignment) + part.size, std::max(whole.alignment, part.alignment)};
    }
    return whole;
}

Extent extent_of(const Context& c, const Type& type, bool at_most) {
    if (type.is(Form::Array)) {
        const Extent element = extent_of(c, *type.element, at_most);
        return {element.size * type.length, element.alignment};
    }
    if (type.is(Form::Record)) {
        const Record& record = c.records[type.record];
        if (record.syntax == nullptr) return {2 * kPointerBytes, kPointerBytes};  // `rcu_head`
        const Extent all = extent_of(c, record, record.members.data() + record.members.size(), at_most);
        return {std::max<std::int64_t>(rounded_up(all.size, all.alignment), 1), all.alignment};
    }
    if (type.is(Form::Lock) && at_most) return {kLargestLock, kPointerBytes};
    const std::int64_t bytes = type.is(Form::Bool) ? 1 : type.is_number() ? type.bits / 8 : kPointerBytes;
    return {bytes, bytes};
}

}  // namespace

std::int64_t size_of(const Context& c, const Type& type) { return extent_of(c, type, true).size; }

std::int64_t offset_of(const Context& c, int record, const Member& member) {
    return rounded_up(extent_of(c, c.records[record], &member, false).size, extent_of(c, member.type, false).alignment);
}

std::optional<std::int64_t> offset_within(const Context& c, int outer, int inner) {
    if (outer == inner) return 0;
    for (const Member& member : c.records[outer].members) {
        if (!member.type.is(Form::Record)) continue;
        if (member.type.record == inner && !c.plan.layout.overlaid.contains(member.type.site)) continue;
        if (const auto rest = offset_within(c, member.type.record, inner)) return offset_of(c, outer, member) + *rest;
    }
    return std::nullopt;
}

void plan_first_members(Context& c) {
    for (int record : c.found.erased) {
        while (!c.records[record].members.empty() && c.records[record].members[0].type.is(Form::Record)) {
            const Type& first = c.records[record].members[0].type;
            if (c.found.restored.contains(first.record)) c.next.layout.overlaid.insert(first.site);
            record = first.record;
        }
    }
}

}  // namespace smr::lower
