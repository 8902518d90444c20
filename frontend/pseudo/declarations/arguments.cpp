// The parameters of an operation that take less than any value of their type, or no value at all.
#include <algorithm>
#include <bit>

#include "frontend/pseudo/declarations/declarations.h"

namespace smr::lower {

void assume_enumerator(Context& c, int variable, const Parameter& parameter) {
    const auto found = c.enumerations.find(parameter.type.enumeration);
    if (found == c.enumerations.end()) return;
    const std::set<std::int64_t>& values = found->second;
    const std::int64_t most = *values.rbegin();
    const auto is_flag = [](std::int64_t value) { return value == 0 || std::has_single_bit<std::uint64_t>(value); };
    const bool flags =
        most > 2 && most <= ir::kMaxVal && *values.begin() >= 0 && std::all_of(values.begin(), values.end(), is_flag);
    const ir::Expr x = c.local(variable);
    const auto at_most = [](ir::Expr a, ir::Expr b) {
        return apply(ir::Op::Not, apply(ir::Op::Less, std::move(b), std::move(a)));
    };
    ir::Expr holds = apply(ir::Op::And, at_most(number(flags ? 0 : *values.begin()), x),
                           at_most(x, number(flags ? 2 * most - 1 : most)));
    constexpr std::size_t kMostListed = 64;
    const bool has_gaps =
        static_cast<std::uint64_t>(most) - static_cast<std::uint64_t>(*values.begin()) >= values.size();
    if (!flags && has_gaps && values.size() <= kMostListed) {
        holds = boolean(false);
        for (const std::int64_t value : values)
            holds = apply(ir::Op::Or, std::move(holds), apply(ir::Op::Equal, x, number(value)));
    }
    c.emit(ir::Assume{std::move(holds)});
    const Setting position(c.position, parameter.syntax->position);
    c.assume("enum-argument", "callers pass only {} for '{}'", flags ? "sets of its enumerators" : "its enumerators",
             parameter.syntax->name);
}

int declare_source(Context& c, const Function& function, const Parameter& parameter) {
    const Setting position(c.position, parameter.syntax->position);
    const bool points = parameter.type.is(Form::Cursor) && !parameter.reference;
    const Type type = points ? *parameter.type.element : parameter.type;
    pin(c, type);
    if (!type.is(Form::Address) || (!points && !parameter.reference))
        c.fail("'{}' loads from a place, which it takes as in 'Node*& source' or 'Node** source'",
               function.syntax->name);
    if (!c.sources.contains(type.record))
        c.sources.emplace(type.record, allocate_variable(c, "source", type, ir::Storage::Global));
    Place place = c.sources.at(type.record);
    place.type = type;
    define(c, c.frame().scopes[0], parameter.syntax->name, points ? Symbol(address_of(c, place)) : Symbol(place));
    return place.locations[0].target.first;
}

}  // namespace smr::lower
