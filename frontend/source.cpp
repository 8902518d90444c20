// Reading files, finding lines in them, and suggesting near names.
#include "frontend/source.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

namespace smr {
namespace {

/// Stored traces and certificates come through here too, so this is far above the limit on a program.
constexpr std::size_t kMaxFileBytes = std::size_t{64} << 20U;

std::string lower_case(std::string_view name) {
    std::string result;
    for (const char c : name) result += static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    return result;
}

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`.
std::size_t edit_distance(const std::string& a, const std::string& b) {
    std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
    for (std::size_t i = 0; i <= a.size(); ++i) {
        for (std::size_t j = 0; j <= b.size(); ++j) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const std::size_t replaced = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
            cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, replaced});
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a.size()][b.size()];
}

InputError unreadable(const std::string& path, const std::string& why) {
    InputError error(fmt::format("cannot read '{}': {}", path, why));
    error.file = path;
    return error;
}

}  // namespace

InputError::InputError(const Source& source, Position position, const std::string& cause)
    : std::runtime_error(cause),
      file(source.path),
      line(position.line),
      column(position.column),
      line_text(source_line(source, position.line)) {}

Source read_source(const std::string& path) {
    const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "rb"), &std::fclose);
    if (!file) throw unreadable(path, std::generic_category().message(errno));
    std::string bytes;
    std::array<char, BUFSIZ> buffer{};
    while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file.get())) {
        bytes.append(buffer.data(), count);
        if (bytes.size() > kMaxFileBytes) throw unreadable(path, "it is larger than the limit of 64 MiB");
    }
    if (std::ferror(file.get()) != 0) throw unreadable(path, std::generic_category().message(errno));
    return decode_source(path, bytes);
}

std::string source_line(const Source& source, int line) {
    if (line < 1) return "";
    std::size_t start = 0;
    for (int i = 1; i < line; ++i) {
        start = source.text.find('\n', start);
        if (start == std::string::npos) return "";
        ++start;
    }
    return source.text.substr(start, source.text.find('\n', start) - start);
}

std::string suggestion(std::string_view name, const std::vector<std::string>& candidates) {
    constexpr std::size_t kLongestName = 100;
    if (name.size() > kLongestName) return "";
    const std::string wanted = lower_case(name);
    const std::string* best = nullptr;
    std::size_t best_distance = 0;
    for (const std::string& candidate : candidates) {
        if (candidate == name || candidate.size() > kLongestName) continue;
        const std::size_t distance = edit_distance(wanted, lower_case(candidate));
        const std::size_t longer = std::max(name.size(), candidate.size());
        if (distance > (longer + 1) / 3 || distance >= std::min(name.size(), candidate.size())) continue;
        if (best == nullptr || distance < best_distance) {
            best = &candidate;
            best_distance = distance;
        }
    }
    return best == nullptr ? "" : fmt::format("; did you mean '{}'?", *best);
}

}  // namespace smr
