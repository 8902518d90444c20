// The limits within which a search is exhaustive.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "verifier/semantics/model.h"

namespace smr {

constexpr int kMaxThreads = 16;
constexpr int kMaxOperations = 1000;  ///< For each thread.
constexpr int kMaxKeys = 64;

struct Bounds {
    std::vector<int> operations;  ///< For each thread, the most operations that it calls.
    int keys = 2;                 ///< A `data_t` argument is one of 1 to `keys`.
    bool operator==(const Bounds&) const = default;
};

/// Throws InputError unless the bounds are within the limits above.
void validate(const Bounds& bounds);

/// Such as "2 threads with 4 and 1 operations, 2 keys".
std::string describe(const Bounds& bounds);

/// The values that a search tries where the program leaves one open. Both lists ascend.
struct InputValues {
    std::vector<std::int64_t> keys;      ///< For a `data_t` argument.
    std::vector<std::int64_t> integers;  ///< For an `int` argument, `nondet()`, and a number that `malloc` leaves open.
};

/// The keys 1 to `keys`, and as integers 0 to `keys` and the constants that such an integer meets. A list is empty
/// if the program never asks for such a value.
InputValues input_values(const Model& model, int keys);

/// The same with many further values around the constants that each sort meets.
InputValues wide_input_values(const Model& model, int keys);

}  // namespace smr
