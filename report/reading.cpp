// How a program was read, as results and certificates store it.
#include "report/reading.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <string_view>
#include <utility>

namespace smr::report {
namespace {

constexpr const char* kReadingFile = "reading.json";
constexpr int kReadingFormat = 1;

/// Flags that take a value, either joined or as the next word.
constexpr std::array<std::string_view, 8> kValueFlags = {"-I",      "-D",       "-U",         "-x",
                                                         "-iquote", "-isystem", "-idirafter", "-include"};
constexpr std::array<std::string_view, 16> kPlainFlags = {
    "-std=",           "--std=", "-O",      "-march=", "-mcx16",       "-pthread",      "-w",
    "-Wno-",           "-Wall",  "-Wextra", "-fno-",   "-fexceptions", "-fsigned-char", "-funsigned-char",
    "-fms-extensions", "-fwrapv"};

bool only_tell_how_to_read(const std::vector<std::string>& flags) {
    bool is_value = false;
    for (const std::string& flag : flags) {
        if (flag.starts_with('@')) return false;
        if (std::exchange(is_value, false)) continue;
        const auto opens = [&](std::string_view start) { return flag.starts_with(start); };
        if (std::ranges::none_of(kValueFlags, opens) && std::ranges::none_of(kPlainFlags, opens)) return false;
        is_value = std::ranges::count(kValueFlags, flag) > 0;
    }
    return true;
}

}  // namespace

void add_reading(nlohmann::ordered_json& json, const ReaderChoice& reading, const std::vector<std::string>& headers) {
    if (!reading.reader.empty()) json["reader"] = reading.reader;
    if (!reading.flags.empty()) json["compiler_flags"] = reading.flags;
    if (!reading.bindings.empty()) json["bindings"] = reading.bindings;
    if (!headers.empty()) json["headers"] = headers;
}

ReaderChoice stored_reading(const nlohmann::ordered_json& json) {
    ReaderChoice reading;
    reading.reader = json.value("reader", "pseudo-c");
    if (reading.reader != "pseudo-c" && reading.reader != "clang") {
        throw InputError(fmt::format("its reader '{}' is not known", reading.reader));
    }
    reading.flags = json.value("compiler_flags", reading.flags);
    reading.bindings = json.value("bindings", reading.bindings);
    return reading;
}

CertificateFile reading_file(const Task& task, const Model& model) {
    nlohmann::ordered_json json = {{"format", kReadingFormat}};
    add_reading(json, {model.program.reader, task.reading.flags, task.reading.bindings}, model.program.headers);
    return {kReadingFile, json.dump(1, ' ', false, nlohmann::ordered_json::error_handler_t::replace) + "\n"};
}

ReaderChoice certificate_reading(const std::string& folder) {
    const std::string path = folder + "/" + kReadingFile;
    std::error_code ignored;
    if (!std::filesystem::exists(path, ignored)) return {"pseudo-c"};
    try {
        const auto json = nlohmann::ordered_json::parse(read_source(path).text);
        if (json.at("format") == kReadingFormat) return stored_reading(json);
    } catch (const nlohmann::ordered_json::exception&) {
        throw InputError(fmt::format("{} is damaged", path));
    }
    throw InputError(fmt::format("{} has another format than {}, which this version reads", path, kReadingFormat));
}

ReaderChoice resume_reading(const ReaderChoice& stored, ReaderChoice given) {
    if (given.reader.empty()) given.reader = stored.reader;
    if (given.bindings.empty()) given.bindings = stored.bindings;
    if (!given.flags.empty()) return given;
    if (!only_tell_how_to_read(stored.flags)) {
        throw InputError(fmt::format("these stored compiler flags are used only if you give them again: -- {}",
                                     fmt::join(stored.flags, " ")));
    }
    given.flags = stored.flags;
    return given;
}

}  // namespace smr::report
