// A finite interpretation of the functions: a sampled state, or a solver's counterexample. Only heuristics use it.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "verifier/smt/term.h"

namespace smr::smt {

/// True is all ones. Addresses and threads count from 0.
using Word = std::int32_t;

/// Formulas are evaluated on this many addresses at once.
constexpr int kLanes = 8;

/// Where each function's table lies in a World.
class Layout {
  public:
    struct Table {
        int offset = 0;
        int size = 1;
        std::array<int, 3> strides{};
        std::array<int, 3> extents{1, 1, 1};
    };

    /// `addresses` is rounded up to whole groups of lanes. An array has one more cell, for all indices outside it.
    Layout(const Terms& terms, int addresses, int threads)
        : addresses_((addresses + kLanes - 1) / kLanes * kLanes), threads_(threads) {
        for (const Function& function : terms.functions()) {
            Table table{size_};
            for (int i = static_cast<int>(function.domain.size()) - 1; i >= 0; --i) {
                const Sort sort = function.domain[i];
                table.extents.at(i) = sort == Sort::Int ? function.length + 1 : extent(sort);
                table.strides.at(i) = table.size;
                table.size *= table.extents.at(i);
            }
            size_ += table.size;
            tables_.push_back(table);
        }
    }

    [[nodiscard]] const Table& operator[](std::int64_t function) const { return tables_[function]; }
    [[nodiscard]] int size() const { return size_; }
    [[nodiscard]] int addresses() const { return addresses_; }
    [[nodiscard]] int threads() const { return threads_; }
    [[nodiscard]] int extent(Sort sort) const { return sort == Sort::Address ? addresses_ : threads_; }

  private:
    int addresses_;
    int threads_;
    int size_ = 0;
    std::vector<Table> tables_;
};

using World = std::vector<Word>;

}  // namespace smr::smt
