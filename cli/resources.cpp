// What the machine has, and what this process uses of it.
#include "cli/resources.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

namespace smr::cli {

int jobs_of(const Options& options) {
    constexpr int kMostByDefault = 8;
    if (options.jobs) return *options.jobs;
    cpu_set_t cores;
    return sched_getaffinity(0, sizeof cores, &cores) == 0 ? std::clamp(CPU_COUNT(&cores), 1, kMostByDefault) : 1;
}

std::uint64_t memory_limit_of(const Options& options) {
    if (options.memory_bytes) return *options.memory_bytes;
    auto bytes = static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES)) * sysconf(_SC_PAGESIZE);
    for (const char* path : {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
        std::ifstream file(path);
        if (std::uint64_t limit = 0; file >> limit && limit > 0) bytes = std::min(bytes, limit);
    }
    return bytes / 4 * 3;
}

std::uint64_t resident_bytes() {
    std::uint64_t mapped = 0;
    std::uint64_t resident = 0;
    std::ifstream("/proc/self/statm") >> mapped >> resident;
    return resident * sysconf(_SC_PAGESIZE);
}

}  // namespace smr::cli
