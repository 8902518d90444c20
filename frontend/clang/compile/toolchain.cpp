// An installed program or library finds its parts from its own place, so a package may be unpacked anywhere. One that
// was only built finds them in its build.
#include "frontend/clang/compile/toolchain.h"

#include <dlfcn.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <vector>

#include "frontend/clang/compile/errors.h"

namespace smr::compiled {
namespace {

namespace fs = std::filesystem;

bool can_run(const fs::path& path) {
    std::error_code ignored;
    return fs::is_regular_file(path, ignored) && access(path.c_str(), X_OK) == 0;
}

std::string find_clang() {
    const char* chosen = std::getenv("SMRCHECK_CLANG");
    std::string name = chosen != nullptr && *chosen != '\0' ? chosen : "clang-" SMRCHECK_LLVM_VERSION;
    if (name.find('/') != std::string::npos) {
        if (can_run(name)) return name;
    } else {
        const char* path = std::getenv("PATH");
        std::istringstream folders(path != nullptr ? path : "/usr/bin");
        for (std::string folder; std::getline(folders, folder, ':');) {
            if (!folder.empty() && can_run(fs::path(folder) / name)) return fs::path(folder) / name;
        }
    }
    throw ToolError(
        fmt::format("C and C++ are read with Clang {0}, and '{1}' was not found; install the package "
                    "clang-{0}, or name the program in SMRCHECK_CLANG",
                    SMRCHECK_LLVM_VERSION, name));
}

/// The program, or the shared library, that this code is in.
fs::path own_file() {
    std::error_code ignored;
    Dl_info info{};
    if (dladdr(reinterpret_cast<void*>(&find_toolchain), &info) != 0 && info.dli_fname != nullptr &&
        fs::path(info.dli_fname).filename().string().starts_with("libsmrcheck.so")) {
        return fs::canonical(info.dli_fname, ignored);
    }
    return fs::canonical("/proc/self/exe", ignored);
}

}  // namespace

Toolchain find_toolchain() {
    // The prefix is above bin/ or lib/, and two above lib/x86_64-linux-gnu/.
    const fs::path above = own_file().parent_path().parent_path();
    const bool in_build = own_file().string().starts_with(SMRCHECK_BINARY_DIR "/");
    for (const fs::path& prefix : {above, above.parent_path()}) {
        const fs::path converter = prefix / SMRCHECK_LIBEXECDIR / "smrcheck/smrcheck-llvm";
        if (can_run(converter) && (!in_build || prefix.string().starts_with(SMRCHECK_BINARY_DIR))) {
            return {find_clang(), converter, prefix / SMRCHECK_DATADIR / "smrcheck/bindings"};
        }
    }
    const fs::path converter = SMRCHECK_BINARY_DIR "/smrcheck-llvm";
    if (!can_run(converter)) {
        throw ToolError(
            fmt::format("this smrcheck was built without LLVM, so it reads only pseudo-C; install the "
                        "packages clang-{0} and llvm-{0}-dev, and build it again",
                        SMRCHECK_LLVM_VERSION));
    }
    return {find_clang(), converter, SMRCHECK_SOURCE_DIR "/bindings"};
}

}  // namespace smr::compiled
