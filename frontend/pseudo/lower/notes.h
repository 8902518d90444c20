// What lowering leaves for the analyses that run on the finished code (analysis/analysis.h).
#pragma once

#include <map>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "frontend/pseudo/lower/types.h"

namespace smr::lower {

/// A local or a field that is zero here, and indeterminate in C or C++. Without an index, all elements of an array are.
struct Unset {
    ir::Place place;
    std::string name;
};

/// A mathematical integer that stands for a number of this type.
struct Bounded {
    enum class Source : std::uint8_t {
        Sum,
        Scaling,  ///< A product with a power of two, as when a counter makes room for a flag.
        Product,
        Conversion,
    };

    ir::Expr value;
    Type type;
    Source source = Source::Sum;
};

/// A pointer that goes where the type that the source gives it is lost, and with it which member it points to.
struct Handed {
    enum class To : std::uint8_t {
        Free,            ///< By the next instruction, or later by the scheme.
        Implementation,  ///< Its `retire`, which is to find the object and free that.
        Scheme,          ///< Which compares it with other addresses.
        Set,             ///< A `std::unordered_set`, which does so too.
        Untyped,         ///< A `void*` or an integer.
    };

    ir::Expr pointer;
    int record = -1;
    To to = To::Free;
};

/// A fact about the point just before an instruction. An Assumption holds only if a run can get there.
struct Note {
    using What = std::variant<Unset, Bounded, Handed, ir::Assumption>;

    int pc = 0;
    Position position;
    What what;
};

struct Findings {
    std::vector<std::vector<Note>> notes;  ///< For each procedure, in the order of ir::procedures.
    std::map<int, Type> inputs;            ///< The locals that get any value of their type.
    std::set<int> static_objects;          ///< The locals that get the object of a boxed variable.
    std::set<int> callback_parameters;
    std::set<std::pair<int, int>> containers;  ///< The outer and the inner struct of each `container_of`.
    std::set<int> erased;                      ///< The structs whose pointers become a `void*` or an integer.
    std::set<int> restored;                    ///< The structs that such a value becomes a pointer to.
    std::set<std::string> defined;             ///< The globals that are more than `extern`.
    std::set<Position> shifted_nulls;          ///< Where `container_of` may be given null.
    std::vector<ir::Assumption> of_constants;  ///< They hold though the code that they were found in is dropped.
    bool uses_marks = false;
};

}  // namespace smr::lower
