// States as short byte strings, in which states that differ only in ways that do not matter mostly coincide.
//
// Threads run the same code and addresses are only compared, so renaming either changes no behaviour. Addresses are
// numbered in the order in which a walk from the globals and then from the threads meets them, and threads are sorted
// by what they hold. Ties are broken by the old order: that can cost a duplicate, but never a state.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "verifier/explore/machine/memory.h"
#include "verifier/explore/search/analysis.h"

namespace smr::concrete {

/// The words of a thread's frame that matter at one location.
struct Frame {
    std::vector<int> pointers;
    std::vector<int> numbers;
    std::vector<int> sets;  ///< Indices into Program::locals.
};

/// The words of the globals, or of a row's fields, that hold numbers which matter.
std::vector<int> relevant_numbers(const Layout& layout, const Analysis& analysis, ir::Storage storage);

class Packer {
  public:
    /// All three must outlive the packer. The memory model may be null.
    Packer(const Layout& layout, const Analysis& analysis, Memory* memory);

    /// The bytes are valid until the next call. The memory model trims its part of the world first.
    std::string_view pack(World& world);
    /// What the latest `pack` did.
    [[nodiscard]] const Renaming& renaming() const { return renaming_; }

    void unpack(std::string_view bytes, World& world);

    [[nodiscard]] const Frame& frame(const State& state, int thread) const;

  private:
    void number(Word pointer);
    void walk_heap();
    void walk_roots();
    [[nodiscard]] std::uint64_t pointee_signature(Word pointer, int thread) const;
    [[nodiscard]] std::uint64_t own_copies(int address, int thread) const;
    [[nodiscard]] std::uint64_t signature(int thread) const;
    void order_threads();
    void select_columns(const State& state);
    [[nodiscard]] bool is_listed(int address) const;
    [[nodiscard]] bool may_forget(int address) const;
    void number_the_rest();
    void keep_addresses();
    void write_row(NibbleWriter& out, int address) const;
    void read_row(NibbleReader& in, Word* row) const;
    [[nodiscard]] std::uint64_t encode_pointer(Word pointer) const;
    [[nodiscard]] Word decode_pointer(std::uint64_t code) const;

    const Layout& layout_;
    const Analysis& analysis_;
    Memory* memory_;
    std::vector<Frame> frames_;  ///< For each location, and last for a thread that has finished.
    std::vector<int> global_numbers_;
    std::vector<int> field_numbers_;
    std::vector<std::vector<int>> own_copies_;  ///< For each thread, the copies that watch it alone.
    std::vector<int> pending_calls_;            ///< For each instruction, the call that it is the exit of, or -1.

    // What one call works with.
    const World* world_ = nullptr;
    const State* state_ = nullptr;
    std::vector<Root> roots_;
    std::size_t rooted_ = 0;
    Renaming renaming_;
    std::vector<int> order_;  ///< For each new address, the old one; 0 for a gap.
    std::size_t walked_ = 0;
    std::vector<int> members_;      ///< The offsets in a row of the live Lists, in the new order of threads.
    std::vector<int> copies_;       ///< Those of the copies that watch an address.
    std::vector<int> lone_copies_;  ///< Those of the others, which are the same in each row.
    std::vector<std::pair<std::uint64_t, int>> sorted_;
    std::string buffer_;
};

}  // namespace smr::concrete
