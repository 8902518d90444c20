// Runs a tool to its end, within the limits on time and output, and with no temporary file.
#pragma once

#include <string>
#include <vector>

namespace smr::compiled {

/// The names under which a tool can open its input, and a second output.
constexpr const char* kToolInput = "/proc/self/fd/0";
constexpr const char* kToolSideOutput = "/proc/self/fd/3";

struct ToolRun {
    bool succeeded = false;
    std::string output;
    std::string errors;
    std::string side_output;
};

/// `command[0]` is a path. Throws ToolError if the tool passes a limit, or is killed.
ToolRun run_tool(const std::vector<std::string>& command, const std::string& input);

}  // namespace smr::compiled
