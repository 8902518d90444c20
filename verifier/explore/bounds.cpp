// Checking and wording bounds.
#include "verifier/explore/bounds.h"

#include <fmt/core.h>

#include <algorithm>

namespace smr {
namespace {

std::string counted(std::size_t count, const char* noun) {
    return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

}  // namespace

void validate(const Bounds& bounds) {
    if (bounds.operations.empty() || std::ssize(bounds.operations) > kMaxThreads) {
        throw InputError(fmt::format("the number of threads must be from 1 to {}", kMaxThreads));
    }
    for (const int operations : bounds.operations) {
        if (operations < 0 || operations > kMaxOperations) {
            throw InputError(fmt::format("a thread's number of operations must be from 0 to {}", kMaxOperations));
        }
    }
    if (bounds.keys < 1 || bounds.keys > kMaxKeys) {
        throw InputError(fmt::format("the number of keys must be from 1 to {}", kMaxKeys));
    }
}

std::string describe(const Bounds& bounds) {
    const std::vector<int>& counts = bounds.operations;
    std::string operations;
    if (counts.empty() || std::count(counts.begin(), counts.end(), counts[0]) == std::ssize(counts)) {
        operations = counted(counts.empty() ? 0 : counts[0], "operation") + (counts.size() > 1 ? " each" : "");
    } else {
        for (std::size_t i = 0; i + 1 < counts.size(); ++i)
            operations += fmt::format("{}{}", i > 0 ? ", " : "", counts[i]);
        operations += fmt::format(" and {} operations", counts.back());
    }
    return fmt::format("{} with {}, {}", counted(counts.size(), "thread"), operations, counted(bounds.keys, "key"));
}

}  // namespace smr
