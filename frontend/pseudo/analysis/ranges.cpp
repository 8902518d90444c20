// Numbers that may leave the range of their type. An unsigned product wraps, as a hash needs. A counter has no bound
// that its intervals could show, and to let it wrap would cost its proof, so it is listed.
#include <algorithm>

#include "frontend/pseudo/analysis/analysis.h"
#include "frontend/pseudo/analysis/intervals.h"

namespace smr::lower {
namespace {

Interval values_of(const Type& type) {
    if (type.is(Form::Data)) return {ir::kMinVal + 1, ir::kMaxVal - 1};
    return signed_range(std::max(type.bits, kIntBits));
}

bool should_wrap(const Context& c, const Bounded& number, const Interval& values) {
    if (!number.type.is_unsigned) return false;
    switch (number.source) {
        case Bounded::Source::Product: return true;
        case Bounded::Source::Scaling: return values.is_finite();
        case Bounded::Source::Sum: return values.is_finite() && !c.plan.wrapping.empty();
        default: return false;
    }
}

void review_number(Context& c, const Bounded& number, const Interval& values) {
    if (values.lies_in(signed_range(number.type.bits))) return;
    if (should_wrap(c, number, values) && !c.plan.wrapping.contains(c.position)) {
        c.next.wrapping.insert(c.position);
    } else if (number.source == Bounded::Source::Conversion) {
        c.assume("overflow", "the number that is converted to '{}' here fits in 31 bits and a sign",
                 describe(c, number.type));
    } else {
        c.assume("overflow", "the '{}' that is computed here never overflows {} bits and a sign",
                 describe(c, number.type), number.type.bits - 1);
    }
}

}  // namespace

void review_ranges(Context& c) {
    std::multimap<std::pair<std::size_t, int>, const Note*> numbers;
    for (std::size_t procedure = 0; procedure < c.found.notes.size(); ++procedure) {
        for (const Note& note : c.found.notes[procedure]) {
            if (std::holds_alternative<Bounded>(note.what)) numbers.emplace(std::pair(procedure, note.pc), &note);
        }
    }
    if (numbers.empty()) return;
    std::map<int, Interval> inputs;
    for (const auto& [local, type] : c.found.inputs) inputs.emplace(local, values_of(type));
    visit_intervals(c.program, inputs, [&](std::size_t procedure, int pc, const IntervalOf& interval_of) {
        for (auto [each, end] = numbers.equal_range({procedure, pc}); each != end; ++each) {
            const auto& number = std::get<Bounded>(each->second->what);
            c.position = each->second->position;
            review_number(c, number, interval_of(number.value));
        }
    });
}

}  // namespace smr::lower
