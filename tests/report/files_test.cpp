// Output files and certificate folders.
#include "report/files.h"

#include <doctest/doctest.h>
#include <unistd.h>

#include <filesystem>
#include <map>

namespace smr::report {
namespace {

namespace fs = std::filesystem;

using Contents = std::map<std::string, std::string>;

struct Folder {
    Folder() { fs::create_directories(path); }
    ~Folder() { fs::remove_all(path); }

    [[nodiscard]] Contents contents() const {
        Contents files;
        for (const auto& entry : fs::recursive_directory_iterator(path)) {
            if (entry.is_directory() || entry.path().filename() == "smrcheck-files.txt") continue;
            files[entry.path().lexically_relative(path)] = read_source(entry.path()).text;
        }
        return files;
    }

    fs::path path = fs::temp_directory_path() / ("smrcheck-files-" + std::to_string(getpid()));
};

TEST_CASE_FIXTURE(Folder, "a file is replaced through a link, and nothing else is left") {
    write_file(path / "real", "old\n");
    fs::create_symlink("real", path / "link");
    write_file(path / "link", "new\n");
    CHECK(fs::is_symlink(path / "link"));
    CHECK(contents() == Contents{{"link", "new\n"}, {"real", "new\n"}});
}

TEST_CASE_FIXTURE(Folder, "a bad output path is refused beforehand") {
    write_file(path / "input.c", "x\n");
    CHECK_THROWS_AS(check_output_file(path / "missing" / "out", {}), InputError);
    CHECK_THROWS_AS(check_output_file(path, {}), InputError);
    CHECK_THROWS_AS(check_output_file(path / "." / "input.c", {path / "input.c"}), InputError);
    CHECK_THROWS_AS(check_output_folder(path / "input.c" / "proof"), InputError);
    CHECK_NOTHROW(check_output_folder(path / "new" / "proof"));
    CHECK(contents() == Contents{{"input.c", "x\n"}});
}

TEST_CASE_FIXTURE(Folder, "a certificate replaces an earlier one, and no other file") {
    write_certificate(path / "proof/", {{kInvariantFile, "1\n"}, {"a.smt2", "1\n"}, {"b.smt2", "1\n"}});
    write_file(path / "proof" / "mine.smt2", "mine\n");
    write_certificate(path / "proof", {{kInvariantFile, "2\n"}, {"b.smt2", "2\n"}});
    CHECK(contents() ==
          Contents{{"proof/invariant.json", "2\n"}, {"proof/b.smt2", "2\n"}, {"proof/mine.smt2", "mine\n"}});
}

TEST_CASE_FIXTURE(Folder, "a certificate does not overwrite a user's file of the same name") {
    write_file(path / "a.smt2", "mine\n");
    CHECK_THROWS_AS(write_certificate(path, {{kInvariantFile, "1\n"}, {"a.smt2", "1\n"}}), InputError);
    CHECK(contents() == Contents{{"a.smt2", "mine\n"}});
}

TEST_CASE_FIXTURE(Folder, "an edited list of contents cannot reach outside its folder") {
    write_file(path / "outside", "mine\n");
    write_certificate(path / "proof", {{kInvariantFile, "1\n"}});
    write_file(path / "proof" / "smrcheck-files.txt", "smrcheck certificate, format 1\ninvariant.json\n../outside\n");
    write_certificate(path / "proof", {{kInvariantFile, "2\n"}});
    CHECK(contents() == Contents{{"outside", "mine\n"}, {"proof/invariant.json", "2\n"}});
}

}  // namespace
}  // namespace smr::report
