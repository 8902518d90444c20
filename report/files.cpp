// Writing output files so that none is ever seen half written: each is written under another name and then renamed.
#include "report/files.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <set>

namespace smr::report {
namespace {

namespace fs = std::filesystem;

/// A certificate lists its own files, so that the next one removes those and no others.
constexpr const char* kContentsFile = "smrcheck-files.txt";
constexpr const char* kContentsHeading = "smrcheck certificate, format 1";

[[noreturn]] void refuse_output(const fs::path& path, const std::string& cause) {
    throw InputError(fmt::format("cannot write {}: {}", path.string(), cause));
}

/// Returns 0, or the errno of what failed.
int write_directly(const fs::path& path, std::string_view text, const char* mode) {
    std::FILE* file = std::fopen(path.c_str(), mode);
    if (file == nullptr) return errno;
    const int error = std::fwrite(text.data(), 1, text.size(), file) == text.size() ? 0 : errno;
    return std::fclose(file) == 0 || error != 0 ? error : errno;
}

/// A name in a folder that is removed, with all below it, unless it has been renamed by then.
class Scratch {
  public:
    Scratch(const fs::path& folder, const char* suffix)
        : path_(folder / fmt::format(".smrcheck-{}.{}", getpid(), suffix)) {
        remove();
    }
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;
    ~Scratch() { remove(); }

    [[nodiscard]] const fs::path& path() const { return path_; }

  private:
    void remove() const {
        std::error_code ignored;
        fs::remove_all(path_, ignored);
    }

    fs::path path_;
};

bool is_stream(const fs::path& path) {
    std::error_code ignored;
    return fs::is_other(path, ignored) || path.parent_path() == "/dev/fd" || path == "/dev/stdout" ||
           path == "/dev/stderr";
}

/// With links followed, so that a link is written through and not replaced.
fs::path real_path(const std::string& path) {
    std::error_code error;
    fs::path real = fs::weakly_canonical(fs::absolute(path, error), error);
    if (error) refuse_output(path, error.message());
    return real.has_filename() ? real : real.parent_path();
}

bool is_plain_name(const std::string& name) {
    return !name.empty() && name[0] != '.' && name.find('/') == std::string::npos;
}

std::set<std::string> files_of_earlier_certificate(const fs::path& folder) {
    std::set<std::string> names;
    std::ifstream contents(folder / kContentsFile);
    std::string line;
    if (!std::getline(contents, line) || line != kContentsHeading) return names;
    while (std::getline(contents, line)) {
        if (is_plain_name(line)) names.insert(line);
    }
    names.insert(kContentsFile);
    return names;
}

std::string contents_text(const std::set<std::string>& names) {
    std::string text = std::string(kContentsHeading) + "\n";
    for (const std::string& name : names) text += name + "\n";
    return text;
}

void refuse_foreign_files(const fs::path& folder, const std::set<std::string>& names) {
    const std::set<std::string> earlier = files_of_earlier_certificate(folder);
    for (const std::string& name : names) {
        std::error_code ignored;
        if (!earlier.contains(name) && fs::exists(fs::symlink_status(folder / name, ignored))) {
            refuse_output(folder / name, "it exists, and is no part of an earlier certificate");
        }
    }
}

/// Whenever this is cut short, the list of contents still covers every file of either certificate.
void replace_certificate(const fs::path& folder, const fs::path& staged, const std::set<std::string>& names) {
    refuse_foreign_files(folder, names);
    std::set<std::string> both = files_of_earlier_certificate(folder);
    both.insert(names.begin(), names.end());
    fs::remove(folder / kInvariantFile);
    write_file(folder / kContentsFile, contents_text(both));
    for (const std::string& name : both) {
        if (!names.contains(name)) {
            fs::remove(folder / name);
        } else if (name != kInvariantFile && name != kContentsFile) {
            fs::rename(staged / name, folder / name);
        }
    }
    fs::rename(staged / kContentsFile, folder / kContentsFile);
    fs::rename(staged / kInvariantFile, folder / kInvariantFile);
}

}  // namespace

void write_file(const std::string& path, std::string_view text) {
    int error = 0;
    if (is_stream(path)) {
        error = write_directly(path, text, "a");
    } else {
        const fs::path target = real_path(path);
        const Scratch scratch(target.parent_path(), "tmp");
        error = write_directly(scratch.path(), text, "wx");
        if (error == 0 && std::rename(scratch.path().c_str(), target.c_str()) != 0) error = errno;
    }
    if (error != 0) refuse_output(path, std::strerror(error));
}

void check_output_file(const std::string& path, const std::vector<std::string>& inputs) {
    if (is_stream(path)) return;
    const fs::path target = real_path(path);
    std::error_code ignored;
    if (fs::is_directory(target, ignored)) refuse_output(path, "it is a folder");
    if (access((target.parent_path() / ".").c_str(), W_OK) != 0) refuse_output(path, std::strerror(errno));
    for (const std::string& input : inputs) {
        if (fs::equivalent(target, input, ignored)) refuse_output(path, "it is one of the inputs");
    }
}

void write_certificate(const std::string& folder, const std::vector<CertificateFile>& files) {
    try {
        const fs::path target = real_path(folder);
        const bool exists = fs::exists(target);
        fs::create_directories(target.parent_path());
        const Scratch scratch(exists ? target : target.parent_path(), "staged");
        const fs::path& staged = scratch.path();
        fs::create_directory(staged);
        std::set<std::string> names = {kContentsFile};
        const auto stage = [&](const std::string& name, std::string_view text) {
            if (const int error = write_directly(staged / name, text, "wx"))
                refuse_output(folder, std::strerror(error));
        };
        for (const CertificateFile& file : files) {
            if (!is_plain_name(file.name)) throw std::logic_error("a certificate's file is not in its folder");
            names.insert(file.name);
            stage(file.name, file.text);
        }
        stage(kContentsFile, contents_text(names));
        if (exists) {
            replace_certificate(target, staged, names);
        } else {
            fs::rename(staged, target);
        }
    } catch (const fs::filesystem_error& error) {
        refuse_output(folder, error.code().message());
    }
}

void check_output_folder(const std::string& folder) {
    fs::path nearest = real_path(folder);
    refuse_foreign_files(nearest, {kContentsFile, kInvariantFile});
    std::error_code ignored;
    while (!fs::exists(nearest, ignored) && nearest.has_relative_path()) nearest = nearest.parent_path();
    if (access((nearest / ".").c_str(), W_OK) != 0) refuse_output(folder, std::strerror(errno));
}

}  // namespace smr::report
