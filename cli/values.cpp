// The values of flags, read from text.
#include "cli/values.h"

#include <fmt/core.h>

#include <cctype>
#include <charconv>
#include <cmath>
#include <string_view>

#include "frontend/source.h"

namespace smr::cli {

std::uint64_t parse_number(const std::string& text, std::uint64_t least, std::uint64_t most) {
    std::uint64_t number = 0;
    const char* end = text.data() + text.size();
    const auto read = std::from_chars(text.data(), end, number);
    if (read.ec != std::errc() || read.ptr != end || number < least || number > most) {
        throw InputError(fmt::format("a whole number from {} to {}", least, most));
    }
    return number;
}

std::vector<int> parse_numbers(const std::string& text, int least, int most) {
    std::vector<int> numbers;
    try {
        for (const std::string& piece : split(text, ',')) {
            numbers.push_back(static_cast<int>(parse_number(piece, least, most)));
        }
    } catch (const InputError& expected) {
        throw InputError(fmt::format("{}, or several with commas between", expected.what()));
    }
    return numbers;
}

double parse_seconds(const std::string& text) {
    constexpr double kMostSeconds = 1e9;
    double seconds = 0;
    const char* end = text.data() + text.size();
    const auto read = std::from_chars(text.data(), end, seconds);
    if (read.ec != std::errc() || read.ptr != end || !(seconds > 0 && seconds <= kMostSeconds)) {
        throw InputError("a positive number of seconds");
    }
    return seconds;
}

std::uint64_t parse_size(const std::string& text) {
    constexpr std::string_view kUnits = "KMGT";
    constexpr double kMostBytes = 1e18;
    double amount = 0;
    const auto read = std::from_chars(text.data(), text.data() + text.size(), amount);
    std::string unit = read.ptr;
    for (char& letter : unit) letter = static_cast<char>(std::toupper(static_cast<unsigned char>(letter)));
    if (unit.empty()) unit = "M";
    const std::size_t power = kUnits.find(unit[0]);
    const bool known =
        power != std::string_view::npos && (unit.size() == 1 || unit.substr(1) == "B" || unit.substr(1) == "IB");
    const double bytes = known ? std::ldexp(amount, 10 * (static_cast<int>(power) + 1)) : 0;
    if (read.ec != std::errc() || !(bytes >= 1 && bytes <= kMostBytes)) throw InputError("a size such as 512M or 2G");
    return static_cast<std::uint64_t>(bytes);
}

std::vector<std::string> split(const std::string& text, char separator) {
    std::vector<std::string> pieces(1);
    for (const char letter : text) {
        if (letter == separator) {
            pieces.emplace_back();
        } else {
            pieces.back() += letter;
        }
    }
    return pieces;
}

}  // namespace smr::cli
