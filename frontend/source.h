// Input files, positions in them, and the error that bad input raises.
#pragma once

#include <compare>
#include <stdexcept>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

namespace smr {

/// A file's text as UTF-8 with LF line ends, however it was saved.
struct Source {
    std::string path;
    std::string text;
};

/// Lines and columns count from 1. Line 0 stands for code that no one wrote.
struct Position {
    int line = 0;
    int column = 0;
    int file = 0;   ///< An index into Program::sources.
    int call = -1;  ///< An index into Program::call_sites: the call that the code was inlined from. It is not compared.

    auto operator<=>(const Position& other) const {
        return std::tie(line, column, file) <=> std::tie(other.line, other.column, other.file);
    }
    bool operator==(const Position& other) const { return std::is_eq(*this <=> other); }
};

/// Bad input or usage. `what()` is the cause alone; the other members are empty or 0 where they do not apply.
struct InputError : std::runtime_error {
    explicit InputError(const std::string& cause) : std::runtime_error(cause) {}
    InputError(const Source& source, Position position, const std::string& cause);

    std::string file;
    int line = 0;
    int column = 0;
    std::string line_text;
};

/// Reads and decodes a file. Throws InputError.
Source read_source(const std::string& path);

/// Decodes the bytes of a file. Throws InputError.
Source decode_source(const std::string& path, std::string_view bytes);

/// One line without its end, or "" if there is no such line.
std::string source_line(const Source& source, int line);

/// "; did you mean 'x'?" for the candidate that `name` is most likely a slip for, or "".
std::string suggestion(std::string_view name, const std::vector<std::string>& candidates);

}  // namespace smr
