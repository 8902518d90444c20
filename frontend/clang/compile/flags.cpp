// A database was written for some other compiler, in some other folder. So only the flags that change what the code
// means are taken from it, and its paths are made absolute. Of the user's own flags, all are kept that can be.
#include "frontend/clang/compile/flags.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <optional>

#include "frontend/source.h"

namespace smr::compiled {
namespace {

using FlagList = std::vector<std::string>;
using Prefixes = std::initializer_list<std::string_view>;

std::string_view prefix_of(std::string_view flag, Prefixes prefixes) {
    const auto* found = std::ranges::find_if(prefixes, [&](std::string_view each) { return flag.starts_with(each); });
    return found == prefixes.end() ? "" : *found;
}

/// As a shell splits a command.
FlagList split_command(const std::string& command) {
    FlagList words;
    char quote = 0;
    bool in_word = false;
    for (std::size_t i = 0; i < command.size(); ++i) {
        const char c = command[i];
        if (quote == 0 && (c == ' ' || c == '\t' || c == '\n')) {
            in_word = false;
            continue;
        }
        if (!in_word) words.emplace_back();
        in_word = true;
        if (c == '\\' && quote != '\'' && i + 1 < command.size()) {
            words.back() += command[++i];
        } else if (quote == 0 ? c == '"' || c == '\'' : c == quote) {
            quote = quote == 0 ? c : '\0';
        } else {
            words.back() += c;
        }
    }
    return words;
}

FlagList meaningful_flags(const FlagList& command, const std::filesystem::path& folder) {
    FlagList flags;
    for (std::size_t i = 1; i < command.size(); ++i) {
        const std::string& flag = command[i];
        const std::string_view path =
            prefix_of(flag, {"-I", "-isystem", "-iquote", "-idirafter", "-imacros", "-include"});
        const std::string_view named = path.empty() ? prefix_of(flag, {"-D", "-U", "-x"}) : path;
        if (flag == "-Xclang" || flag == "-include-pch") {
            ++i;
        } else if (!named.empty()) {
            std::string value = flag == named && i + 1 < command.size() ? command[++i] : flag.substr(named.size());
            // A header that is not in the folder is looked for on the include path.
            std::error_code ignored;
            if (!path.empty() && std::filesystem::exists(folder / value, ignored)) value = folder / value;
            flags.insert(flags.end(), {std::string(named), value});
        } else if (!prefix_of(flag, {"-std=", "-ansi", "-pthread", "-m32", "-nostdinc", "-fno-exceptions", "-fno-rtti",
                                     "-fwrapv", "-fno-strict-overflow", "-funsigned-char", "-fshort-enums",
                                     "-fpack-struct", "-fms-extensions", "-fno-threadsafe-statics", "-fgnu89-inline"})
                        .empty()) {
            flags.push_back(flag);
        }
    }
    return flags;
}

std::optional<FlagList> flags_in(const std::filesystem::path& database, const std::filesystem::path& file) {
    std::ifstream stream(database);
    if (!stream) return std::nullopt;
    try {
        for (const nlohmann::json& entry : nlohmann::json::parse(stream)) {
            const auto folder = database.parent_path() / entry.at("directory").get<std::string>();
            std::error_code ignored;
            if (!std::filesystem::equivalent(folder / entry.at("file").get<std::string>(), file, ignored)) continue;
            return meaningful_flags(entry.contains("arguments") ? entry["arguments"].get<FlagList>()
                                                                : split_command(entry.at("command").get<std::string>()),
                                    folder);
        }
    } catch (const nlohmann::json::exception& cause) {
        InputError error(fmt::format("'{}' is not a compilation database: {}", database.string(), cause.what()));
        error.file = database;
        throw InputError(error);
    }
    return std::nullopt;
}

FileFlags flags_from_database(const std::string& path) {
    std::error_code ignored;
    const std::filesystem::path file = std::filesystem::canonical(path, ignored);
    for (std::filesystem::path folder = file; folder.has_relative_path();) {
        folder = folder.parent_path();
        for (const auto& database : {folder / "compile_commands.json", folder / "build/compile_commands.json"}) {
            if (std::optional<FlagList> flags = flags_in(database, file)) return {std::move(*flags), database};
        }
    }
    return {};
}

}  // namespace

FileFlags flags_for(const std::string& path, const std::vector<std::string>& given) {
    FileFlags result = flags_from_database(path);
    for (std::size_t i = 0; i < given.size(); ++i) {
        const std::string& flag = given[i];
        if (flag == "-o" || flag == "-MF" || flag == "-MT" || flag == "-MQ") {
            ++i;
        } else if (flag.starts_with("-Wp,-D") || flag.starts_with("-Wp,-U") || flag.starts_with("-Wno-") ||
                   (flag != "-c" && flag != "-S" && flag != "-E" &&
                    prefix_of(flag, {"-M", "-W", "-fsanitize", "-flto", "-fprofile", "--coverage", "-fsyntax-only",
                                     "-fstack-protector", "-ftrivial-auto-var-init", "-save-temps"})
                        .empty())) {
            result.flags.push_back(flag);
        }
    }
    return result;
}

}  // namespace smr::compiled
