// The values of flags, read from text. Each function throws InputError with what it expected.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace smr::cli {

std::uint64_t parse_number(const std::string& text, std::uint64_t least, std::uint64_t most);

/// "4,1"
std::vector<int> parse_numbers(const std::string& text, int least, int most);

double parse_seconds(const std::string& text);

/// "512M" or "1.5G", in bytes. A bare number counts megabytes.
std::uint64_t parse_size(const std::string& text);

/// The pieces between separators, empty ones too.
std::vector<std::string> split(const std::string& text, char separator);

}  // namespace smr::cli
