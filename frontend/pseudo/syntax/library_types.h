// The types that a program may use without declaring them.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>

namespace smr::syntax {

enum class LibraryType : std::uint8_t {
    Data,
    Int,
    Unsigned,
    Lock,
    AtomicBool,
    AtomicInt,
    AtomicUnsigned,
    Null,
    Nothing,  ///< It takes up room and holds nothing that a program reads.
    // The rest take template arguments.
    Atomic,
    List,
    Array,
    Guard,
};

const std::map<std::string_view, LibraryType>& library_types();

/// The width on 64-bit Linux of an integer from the library, or of `char`, `short`, `int` or `long`.
int integer_bits(std::string_view name);

struct IntegerLimit {
    int bits;
    bool is_unsigned;
    bool greatest;
};

/// `INT_MAX`, `SIZE_MAX` and their kin.
const std::map<std::string, IntegerLimit>& integer_limits();

/// Whether this is a header of C, C++, POSIX, Linux or liburcu, for whose declarations the built-in ones stand.
bool is_known_header(std::string_view name);

/// What to write in place of a well-known type that is not supported, or "".
std::string_view advice_on_type(std::string_view name);

}  // namespace smr::syntax
