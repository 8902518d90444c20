// The compiler flags that a file has, from the command line and from compile_commands.json.
#pragma once

#include <string>
#include <vector>

namespace smr::compiled {

struct FileFlags {
    std::vector<std::string> flags;
    std::string database;  ///< The compile_commands.json that gave some of them, if one did.
};

/// Those that the nearest database has for this very file, and then those given. Flags that only choose outputs,
/// warnings or instrumentation are left out. Throws InputError.
FileFlags flags_for(const std::string& path, const std::vector<std::string>& given);

}  // namespace smr::compiled
