// Variants of a program's text with one small change each. Every mutant compiles, and compiles to other code than the
// program and than the mutants before it. Lines that a change does not touch keep their numbers.
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

#include "frontend/ir.h"
#include "frontend/source.h"

namespace smr {

struct Mutant {
    /// What is changed. A validation compares a value with a second read of the place that it came from.
    enum class Subject : std::uint8_t { Call, Validation, Retire, Other, Order };
    enum class Change : std::uint8_t { Drop, MoveUp, MoveDown, Weaken, Replace };

    Subject subject = Subject::Other;
    Change change = Change::Drop;
    Position position;        ///< Of the subject, in the program.
    std::string code;         ///< The subject's text, on one line.
    std::string description;  ///< Such as "moved below line 12".
    Source source;
};

/// Their names in results, such as "validation" and "move-up".
const char* subject_name(Mutant::Subject subject);
const char* change_name(Mutant::Change change);

/// Drops, moves and weakens each call to the SMR scheme, each validation and each retire, in the order of the source.
/// Throws InputError if the program itself does not compile.
std::vector<Mutant> smr_mutants(const Source& source);

/// Gives each atomic access and each fence of C11, C++ or GCC every weaker order that it may have. Throws InputError if
/// the program itself does not compile.
std::vector<Mutant> order_mutants(const Source& source, const std::function<ir::Program(const Source&)>& compile);

/// At most `count` changes of any kind: statements dropped or swapped, conditions negated, variables and operators
/// replaced, a CAS made a plain store, an atomic block opened. The same seed gives the same mutants. Throws InputError.
std::vector<Mutant> random_mutants(const Source& source, std::uint64_t seed, int count);

}  // namespace smr
