// What a register or a cell may hold, and what the operations make of that.
#pragma once

#include <deque>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "frontend/clang/analysis/memory.h"
#include "frontend/clang/analysis/numbers.h"

namespace smr::compiled {

/// An object's address has only these bits: it is a multiple of 16, in the lower half of a 48-bit address space.
constexpr std::int64_t kLowestHighBit = std::int64_t{1} << 47;
constexpr std::int64_t kTagsBelow = 16;
constexpr std::int64_t kAddressBits = kLowestHighBit - kTagsBelow;
/// Stands for an object's address where only the other bits matter.
constexpr std::int64_t kSomeAddress = std::int64_t{1} << 32;

/// An object's address, plus `offset`, plus `tag`, plus any multiple of `stride`.
struct Target {
    int object = 0;
    std::int64_t offset = 0;
    std::int64_t tag = 0;
    std::int64_t stride = 0;

    [[nodiscard]] std::int64_t total() const { return wrapped(static_cast<std::uint64_t>(offset) + tag, kWordBits); }
    auto operator<=>(const Target&) const = default;
};

/// An index into Values. 0 is no value at all: the code has not been reached.
using ValueId = int;

struct Part {
    std::int64_t offset = 0;
    std::int64_t size = 0;
    ValueId value = 0;
    auto operator<=>(const Part&) const = default;
};

struct Abstract {
    Numbers numbers;
    std::vector<Target> targets;
    /// Nothing was stored. Beside an allocated target this is left out, as an IR pointer can be garbage by itself.
    bool unset = false;
    int lost = -1;            ///< An index into Values::reasons, if it comes from what is not modelled.
    std::vector<Part> parts;  ///< For a struct or a wide word, in place of all the above.

    auto operator<=>(const Abstract&) const = default;
};

/// What an operation with a constant does to the bits of an address.
enum class AddressEffect : std::uint8_t { Kept, Dropped, Mangled };
AddressEffect effect_on_address(Opcode op, const Numbers& other);

class Values {
  public:
    explicit Values(Memory& memory) : memory_(memory) { clear(); }
    void clear();

    const Abstract& operator[](ValueId id) const { return all_[id]; }
    ValueId make(Abstract value);
    ValueId numbers(Numbers numbers) { return make({std::move(numbers)}); }
    ValueId number(std::int64_t value);
    ValueId pointer(int object, std::int64_t offset = 0) { return make({.targets = {{object, offset}}}); }
    ValueId unset() { return unset_; }
    ValueId lost(const std::string& reason, int bits);
    /// One part that is the whole is that value itself.
    ValueId bundle(std::vector<Part> parts, std::int64_t size);

    /// `size` is in bytes.
    ValueId join(ValueId a, ValueId b, std::int64_t size = kWordBytes);
    [[nodiscard]] std::vector<Part> parts(ValueId value, std::int64_t size) const;
    ValueId slice(ValueId value, std::int64_t whole, std::int64_t offset, std::int64_t size);
    /// The value as an operand of arithmetic: a bundle is packed, and what is unset is any number.
    ValueId scalar(ValueId value_id, int bits);

    ValueId binary(Opcode op, ValueId left, ValueId right, int bits, bool is_signed);
    ValueId resize(Opcode op, ValueId value_id, int from, int to);
    ValueId index(ValueId base, ValueId index, std::int64_t scale);

    [[nodiscard]] bool has_allocated(const Abstract& value) const;
    /// Whether it is one and the same word in every run.
    [[nodiscard]] bool is_fixed(const Abstract& value) const;
    [[nodiscard]] std::size_t size() const { return all_.size(); }

    std::vector<std::string> reasons;
    /// Until this is set, what is unset counts as no value. A cell that will hold pointers is not taken for a number.
    bool unset_is_any = false;

  private:
    void merge_elements(Abstract& value);
    ValueId compare(Opcode op, const Abstract& a, const Abstract& b, int bits);
    ValueId difference(const Abstract& a, const Abstract& b);
    ValueId with_number(Opcode op, ValueId pointer_id, const Numbers& other);
    ValueId piece(const Part& part, std::int64_t offset, std::int64_t size);

    Memory& memory_;
    std::deque<Abstract> all_;
    std::map<Abstract, ValueId> ids_;
    std::unordered_map<std::int64_t, ValueId> joins_;  ///< By both operands, as the halves of a word.
    std::unordered_map<std::int64_t, ValueId> constants_;
    ValueId unset_ = 0;
};

}  // namespace smr::compiled
