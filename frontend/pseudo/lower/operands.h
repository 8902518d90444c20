// What an expression stands for while it is lowered: a value, or a place that has not been read.
#pragma once

#include <optional>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "frontend/pseudo/lower/plan.h"

namespace smr::lower {

/// Pure expressions over the thread's variables: one for a scalar or List, three for a Cursor, and those of all its
/// members in order for a struct or array.
struct Value {
    Type type;
    std::vector<ir::Expr> parts;
    std::set<Target> targets;  ///< For a Cursor.
    std::optional<Use> alias;  ///< Set if it stands in for a variable that is thought never to be assigned.
};

/// The parts of a Cursor. A null one has tag 0, and what a Target lacks is null or 0.
constexpr int kTag = 0;
constexpr int kBase = 1;
constexpr int kIndex = 2;
constexpr int kCursorParts = 3;

struct Location {
    Target target;
    std::optional<ir::Expr> base;
    std::optional<ir::Expr> index;  ///< All subscripts so far, as one index into the flattened array.
    int tag = 0;
};

/// One of its locations: the one whose tag is the selector's value. Most places have just one.
struct Place {
    Type type;
    std::string name;  ///< Its text in the source, for temporaries and messages.
    std::vector<Location> locations;
    ir::Expr selector;
};

using Operand = std::variant<Value, Place>;

inline const Type& type_of(const Operand& operand) {
    return std::visit([](const auto& either) -> const Type& { return either.type; }, operand);
}

inline Value scalar(Type type, ir::Expr e) {
    Value value{std::move(type)};
    value.parts.push_back(std::move(e));
    return value;
}

}  // namespace smr::lower
