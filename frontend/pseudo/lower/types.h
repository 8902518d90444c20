// The types of the source language, which are richer than those of the IR.
#pragma once

#include <cstdint>
#include <memory>
#include <utility>

#include "frontend/ir.h"

namespace smr::lower {

enum class Form : std::uint8_t {
    Void,
    Bool,
    Int,
    Data,
    Lock,
    Address,  ///< A pointer to an object on the heap, and a pointer in the IR.
    Cursor,   ///< A pointer to any other place. In the IR it is a tag that tells which, a base pointer and an index.
    Record,
    Array,
    List,
    Guard,  ///< `std::lock_guard` and its kin.
    Auto,
};

/// The declaration of a variable, member, parameter or function's result, as the address of its syntax.
using Site = const void*;

constexpr int kIntBits = 32;
constexpr int kLongBits = 64;

struct Type {
    Form form = Form::Void;
    int record = -1;                      ///< For a Record, an Address and a List; -1 for `void*`.
    int length = 0;                       ///< For an Array; 0 until its initialiser has told.
    std::shared_ptr<const Type> element;  ///< For an Array and a Cursor.
    bool atomic = false;
    bool is_unsigned = false;
    int bits = kIntBits;
    bool word = false;  ///< An Address that the program holds in an integer, to get at its mark.
    Site site = nullptr;
    Site enumeration = nullptr;  ///< For the type of an enum, its syntax.
    bool decayed = false;        ///< An Array that a parameter names, and whose type in C is therefore a pointer.
    bool standard = false;       ///< A `std::unordered_set`, or a `std::array`.

    [[nodiscard]] bool is(Form other) const { return form == other; }
    [[nodiscard]] bool is_number() const { return form >= Form::Bool && form <= Form::Lock; }
    [[nodiscard]] bool is_pointer() const { return form == Form::Address || form == Form::Cursor; }
    /// Whether it is one variable in the IR, and that is no set.
    [[nodiscard]] bool is_scalar() const { return is_number() || form == Form::Address; }
};

inline Type holding(Form form, Type element, int length = 0) {
    return {form, -1, length, std::make_shared<const Type>(std::move(element))};
}

/// The IR's type for a scalar or a List.
inline ir::Type scalar_type(const Type& type) {
    switch (type.form) {
        case Form::Bool: return {ir::Kind::Bool};
        case Form::Data: return {ir::Kind::Data};
        case Form::Lock: return {ir::Kind::Lock};
        case Form::Address: return {ir::Kind::Pointer, type.record};
        case Form::List: return {ir::Kind::AddressSet, type.record};
        default: return {ir::Kind::Int};
    }
}

}  // namespace smr::lower
