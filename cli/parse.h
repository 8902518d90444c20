// The command line to a command and its options.
#pragma once

#include <string>
#include <vector>

#include "cli/commands.h"

namespace smr::cli {

struct Invocation {
    const Command* command = nullptr;  ///< Null for --version.
    Options options;
};

/// The arguments come without the program's name. --help becomes the command `help`. Throws InputError.
Invocation parse_arguments(const std::vector<std::string>& arguments);

}  // namespace smr::cli
