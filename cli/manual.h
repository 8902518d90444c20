// The texts that are made from the tables of commands and flags.
#pragma once

#include <string>

#include "cli/commands.h"

namespace smr::cli {

/// A line for each command whose name starts with `prefix`.
std::string overview(const std::string& prefix);

std::string command_help(const Command& command);
std::string man_page();
std::string bash_completion();

}  // namespace smr::cli
