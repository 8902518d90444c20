// `smrcheck spec draw`. For SVG it runs Graphviz's `dot`, with no shell between.
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <memory>

#include "cli/commands.h"
#include "report/files.h"
#include "spec/describe.h"

namespace smr::cli {
namespace {

/// Past this, a layout takes minutes and no one can read it.
constexpr std::size_t kMostArrowsInSvg = 1000;

using TemporaryFile = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

TemporaryFile temporary_file(const std::string& text) {
    TemporaryFile file(std::tmpfile(), std::fclose);
    if (!file || std::fwrite(text.data(), 1, text.size(), file.get()) != text.size() ||
        std::fseek(file.get(), 0, SEEK_SET) != 0) {
        throw InputError("cannot write a temporary file for Graphviz");
    }
    return file;
}

std::string contents_of(std::FILE* file) {
    std::rewind(file);
    std::string text;
    for (int c = std::fgetc(file); c != EOF; c = std::fgetc(file)) text += static_cast<char>(c);
    return text;
}

std::string as_svg(const spec::Description& description) {
    std::size_t arrows = 0;
    for (const spec::Instance& instance : description.automata) arrows += instance.automaton.transitions.size();
    if (arrows > kMostArrowsInSvg) {
        throw InputError(
            fmt::format("{} transitions are more than the {} that are laid out; use fewer --slots, or --format dot",
                        arrows, kMostArrowsInSvg));
    }
    const TemporaryFile input = temporary_file(spec::as_dot(description));
    const TemporaryFile output = temporary_file("");
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, fileno(input.get()), STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, fileno(output.get()), STDOUT_FILENO);
    std::string program = "dot";
    std::string format = "-Tsvg";
    const std::array<char*, 3> arguments{program.data(), format.data(), nullptr};
    pid_t child = 0;
    const int error = posix_spawnp(&child, program.c_str(), &actions, nullptr, arguments.data(), environ);
    posix_spawn_file_actions_destroy(&actions);
    if (error != 0) throw InputError("SVG needs the program 'dot': install the package graphviz, or use --format dot");
    int status = 0;
    if (waitpid(child, &status, 0) != child || status != 0) throw InputError("Graphviz's 'dot' failed");
    return contents_of(output.get());
}

}  // namespace

int run_spec_draw(const Options& options) {
    const std::string& name = options.operands[0];
    if (!options.output.empty()) report::check_output_file(options.output, {name});
    const spec::Description description = spec::describe(spec::find_source(name), options.slots);
    const bool svg = options.format.empty() ? options.output.ends_with(".svg") : options.format == "svg";
    const std::string picture = svg ? as_svg(description) : spec::as_dot(description);
    if (options.output.empty()) {
        fmt::print("{}", picture);
    } else {
        report::write_file(options.output, picture);
    }
    return Success;
}

}  // namespace smr::cli
