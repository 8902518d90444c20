// What lowering must know about a program before it has seen all of it. Each pass follows the plan of the one before,
// starting from the cheapest, and notes where that was too hopeful. Only the code of a pass that has nothing to add is
// kept, so no guess ever reaches the IR.
#pragma once

#include <compare>
#include <map>
#include <set>
#include <utility>

#include "frontend/pseudo/lower/types.h"

namespace smr::lower {

/// A variable or member that a Cursor may point to, leaving open which object and which element.
struct Target {
    ir::Storage storage = ir::Storage::Local;
    int record = -1;  ///< For a field, the struct of the object.
    int first = 0;    ///< Its first variable: an index into locals or globals, or into the fields of that struct.
    int rank = 0;     ///< The number of subscripts on the way to it.
    bool in_element = false;  ///< A member was taken after the last subscript, so its neighbours are other members.
    auto operator<=>(const Target&) const = default;
};

/// One use of a value that is needed later than it is computed: a piece of syntax, and which of its operands.
using Use = std::pair<const void*, int>;

struct Plan {
    /// How data is represented. These only grow, except that a struct that is pinned stops being `by_cursor`.
    struct Layout {
        std::set<int> by_cursor;  ///< Structs whose pointers are Cursors.
        std::set<Site> boxed;     ///< Global structs that `init` allocates, so that they have an address.
        std::set<Site> overlaid;  ///< Members of heap objects that share the object's address.
        std::set<Site> words;     ///< Integers that hold pointers.
        /// The number that all instances give a type parameter: its width, and whether it is unsigned. If they
        /// differ it is `int`, which is read as `data_t`.
        std::map<std::string, std::pair<int, bool>> instances;
        bool operator==(const Layout&) const = default;
    };

    Layout layout;
    std::set<int> pinned;       ///< Structs whose pointers must be Addresses: they are allocated, shared or retired.
    std::set<int> pinned_late;  ///< Those that were `by_cursor` first, if only within one pass.
    std::map<Site, std::set<Target>> targets;
    std::set<Use> assigned;        ///< Names that cannot be mere aliases of their first value.
    std::set<Use> outdated;        ///< Values that read a variable which is assigned while they are needed.
    std::set<int> upper_halves;    ///< Widths at which an unsigned number can have its top bit set.
    bool has_long_values = false;  ///< A constant or a shift gives a number that needs more than 32 bits.
    std::set<Position> wrapping;   ///< Unsigned operators whose result must be cut to its type.
    std::set<int> shifted_nulls;   ///< Structs to which `container_of` may make a pointer from null.

    /// Whether code that followed `earlier` is still right.
    [[nodiscard]] bool confirms(const Plan& earlier) const {
        return layout == earlier.layout && pinned_late == earlier.pinned_late && targets == earlier.targets &&
               assigned == earlier.assigned && outdated == earlier.outdated && upper_halves == earlier.upper_halves &&
               has_long_values == earlier.has_long_values && wrapping == earlier.wrapping &&
               shifted_nulls == earlier.shifted_nulls;
    }
};

}  // namespace smr::lower
