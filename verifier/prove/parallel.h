// Independent pieces of work on several cores.
#pragma once

#include <algorithm>
#include <atomic>
#include <future>
#include <vector>

namespace smr::prover {

/// Calls `work` once with each number below `count`, on up to `jobs` threads, of which the caller's is one.
template <class Work>
void parallel_for(int jobs, std::size_t count, const Work& work) {
    std::atomic<std::size_t> next = 0;
    const auto drain = [&] {
        for (std::size_t index = next++; index < count; index = next++) work(index);
    };
    std::vector<std::future<void>> helpers;
    for (std::size_t job = 1; job < std::min<std::size_t>(jobs, count); ++job) {
        helpers.push_back(std::async(std::launch::async, drain));
    }
    drain();
    for (std::future<void>& helper : helpers) helper.get();
}

}  // namespace smr::prover
