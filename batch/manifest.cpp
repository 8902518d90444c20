// Reading a manifest.
#include "batch/manifest.h"

#include <fmt/format.h>
#include <glob.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <nlohmann/json.hpp>
#include <set>
#include <sstream>

#include "frontend/source.h"

namespace smr::batch {
namespace {

using Json = nlohmann::json;
using Words = std::vector<std::string>;

constexpr int kManifestFormat = 1;
constexpr double kDefaultSeconds = 300;
constexpr const char* kDefaultMemory = "4G";
constexpr std::size_t kMostJobs = 100000;

Json parse_manifest(const Source& source) {
    const auto refuse_deep = [](int depth, Json::parse_event_t /*event*/, Json& /*value*/) {
        constexpr int kDeepest = 8;
        if (depth > kDeepest) throw InputError("the manifest is nested too deeply");
        return true;
    };
    try {
        return Json::parse(source.text, refuse_deep, true, true);
    } catch (const Json::parse_error& error) {
        const std::string before = source.text.substr(0, error.byte - 1);
        const Position position{static_cast<int>(std::count(before.begin(), before.end(), '\n')) + 1,
                                static_cast<int>(before.size() - (before.rfind('\n') + 1)) + 1};
        const std::string cause = error.what();
        throw InputError(source, position, "a manifest is JSON, but here is a " + cause.substr(cause.find(": ") + 2));
    } catch (const Json::out_of_range&) {
        throw InputError("a number in the manifest is too large");
    }
}

void check_keys(const Json& object, const Words& known) {
    if (!object.is_object()) throw InputError("the manifest, and each of its groups, must be a JSON object");
    for (const auto& item : object.items()) {
        if (std::find(known.begin(), known.end(), item.key()) != known.end()) continue;
        throw InputError(fmt::format("the key \"{}\" is not known here{}", item.key(), suggestion(item.key(), known)));
    }
}

/// One string stands for a list of one.
Words strings_of(const Json& value, const char* key) {
    const Json list = value.is_string() ? Json::array({value}) : value;
    if (!list.is_array() || !std::all_of(list.begin(), list.end(), [](const Json& item) { return item.is_string(); })) {
        throw InputError(fmt::format("\"{}\" must be a list of strings", key));
    }
    return list.get<Words>();
}

Words required_strings(const Json& group, const char* key) {
    if (!group.contains(key) || group[key].empty()) throw InputError(fmt::format("\"{}\" is missing or empty", key));
    return strings_of(group[key], key);
}

std::vector<Words> option_sets(const Json& group) {
    if (!group.contains("options") || group["options"].empty()) return {Words()};
    std::vector<Words> sets;
    for (const Json& set : group["options"]) {
        if (set.is_string()) {
            std::istringstream words(set.get<std::string>());
            sets.emplace_back(std::istream_iterator<std::string>(words), std::istream_iterator<std::string>());
        } else {
            sets.push_back(strings_of(set, "options"));
        }
    }
    return sets;
}

Words matching_files(const std::filesystem::path& folder, const std::string& pattern) {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(folder / pattern, ignored)) return {pattern};
    const std::string prefix = pattern.starts_with('/') ? "" : folder.string() + "/";
    std::string escaped;
    for (const char letter : prefix) escaped += letter == '/' ? std::string("/") : std::string{'\\', letter};
    glob_t found{};
    glob((escaped + pattern).c_str(), GLOB_MARK, nullptr, &found);
    Words files;
    for (std::size_t i = 0; i < found.gl_pathc; ++i) {
        const std::string path = found.gl_pathv[i];
        if (!path.ends_with('/')) files.push_back(path.substr(prefix.size()));
    }
    globfree(&found);
    if (files.empty()) throw InputError(fmt::format("no file matches \"{}\" in {}", pattern, folder.string()));
    return files;
}

/// All but the program, the spec and the options.
Job job_pattern(const Json& group) {
    const Json command = group.value("command", Json("verify"));
    if (command != "verify" && command != "explore" && command != "conform") {
        throw InputError(R"("command" must be "verify", "explore" or "conform")");
    }
    const Json timeout = group.value("timeout", Json(kDefaultSeconds));
    if (!timeout.is_number()) throw InputError(R"("timeout" must be a number of seconds)");
    const Json memory = group.value("memory", Json(kDefaultMemory));
    return {.command = command,
            .timeout = timeout,
            .memory = memory.is_string() ? memory.get<std::string>() : memory.dump()};
}

void add_group(const Json& group, Manifest& manifest, std::set<std::string>& ids) {
    Job job = job_pattern(group);
    for (const std::string& pattern : required_strings(group, "programs")) {
        for (const std::string& program : matching_files(manifest.folder, pattern)) {
            job.program = program;
            for (const std::string& spec : required_strings(group, "specs")) {
                job.spec = spec;
                for (const Words& options : option_sets(group)) {
                    job.options = options;
                    job.id = digest(manifest.folder, arguments_of(job));
                    if (ids.insert(job.id).second) manifest.jobs.push_back(job);
                    if (ids.size() > kMostJobs)
                        throw InputError(fmt::format("the manifest has more than {} jobs", kMostJobs));
                }
            }
        }
    }
}

void add_groups(const Json& top, Manifest& manifest) {
    const Words group_keys = {"command", "programs", "specs", "options", "timeout", "memory"};
    Words top_keys = group_keys;
    top_keys.insert(top_keys.end(), {"format", "groups"});
    check_keys(top, top_keys);
    if (top.value("format", Json(kManifestFormat)) != kManifestFormat) {
        throw InputError(fmt::format("this version reads manifests of format {}", kManifestFormat));
    }
    const Json groups = top.value("groups", Json::array({Json::object()}));
    if (!groups.is_array() || groups.empty()) throw InputError(R"("groups" must be a list of one or more objects)");
    std::set<std::string> ids;
    for (const Json& group : groups) {
        check_keys(group, group_keys);
        Json inherited = top;
        inherited.update(group);
        add_group(inherited, manifest, ids);
    }
}

}  // namespace

/// FNV-1a, which unlike std::hash is the same on every machine that runs a shard.
std::string digest(const std::string& folder, const Words& words) {
    std::uint64_t hash = 0xcbf29ce484222325;
    const auto add = [&](const std::string& text) {
        for (const char byte : text + '\0') hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001b3;
    };
    for (const std::string& word : words) {
        add(word);
        std::error_code ignored;
        const auto path = std::filesystem::path(folder) / word.substr(word.starts_with("--") ? word.find('=') + 1 : 0);
        if (!std::filesystem::is_regular_file(path, ignored)) continue;
        std::ostringstream contents;
        contents << std::ifstream(path, std::ios::binary).rdbuf();
        add(contents.str());
    }
    return fmt::format("{:016x}", hash);
}

Manifest read_manifest(const std::string& path) {
    Manifest manifest{std::filesystem::absolute(path).parent_path().string()};
    try {
        add_groups(parse_manifest(read_source(path)), manifest);
    } catch (InputError& error) {
        error.file = path;
        throw;
    }
    return manifest;
}

std::vector<std::string> arguments_of(const Job& job) {
    Words words = {job.command, job.program.starts_with('-') ? "./" + job.program : job.program, "--spec", job.spec};
    constexpr int kFixedWords = 4;
    words.insert(words.end(), job.options.begin(), job.options.end());
    words.insert(std::find(words.begin() + kFixedWords, words.end(), "--"),
                 {"--timeout", fmt::format("{}", job.timeout), "--memory", job.memory, "--json"});
    return words;
}

std::string configuration_of(const Job& job) {
    return job.options.empty() ? job.command : fmt::format("{} {}", job.command, fmt::join(job.options, " "));
}

}  // namespace smr::batch
