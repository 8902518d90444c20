// The tool's four files are in memory. It dies with its parent, so a check that is stopped leaves no compiler behind.
#include "frontend/clang/compile/process.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "frontend/clang/compile/errors.h"
#include "frontend/limits.h"

namespace smr::compiled {
namespace {

/// The tool gets its files, and then the pipe that closes when it ends, as the descriptors below this.
constexpr int kToolDescriptors = 5;

ToolError system_failure() { return ToolError("cannot run the compiler: " + std::generic_category().message(errno)); }

/// It lies above the tool's descriptors, so that setting those up closes none of these.
class Descriptor {
  public:
    explicit Descriptor(int opened) : number_(opened < 0 ? -1 : fcntl(opened, F_DUPFD_CLOEXEC, kToolDescriptors)) {
        if (number_ < 0) throw system_failure();
        close(opened);
    }
    Descriptor(const Descriptor&) = delete;
    Descriptor& operator=(const Descriptor&) = delete;
    ~Descriptor() { release(); }

    [[nodiscard]] int number() const { return number_; }
    void release() {
        if (number_ >= 0) close(number_);
        number_ = -1;
    }

    void fill(const std::string& bytes) const {
        for (std::size_t done = 0; done < bytes.size();) {
            const ssize_t count = pwrite(number_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(done));
            if (count < 0) throw system_failure();
            done += count;
        }
    }

    [[nodiscard]] std::string contents() const {
        std::string bytes(lseek(number_, 0, SEEK_END), '\0');
        for (std::size_t done = 0; done < bytes.size();) {
            const ssize_t count = pread(number_, bytes.data() + done, bytes.size() - done, static_cast<off_t>(done));
            if (count <= 0) throw system_failure();
            done += count;
        }
        return bytes;
    }

  private:
    int number_;
};

Descriptor memory_file() { return Descriptor(memfd_create("smrcheck", MFD_CLOEXEC)); }

long limit_from(const char* variable, long otherwise) {
    const char* text = std::getenv(variable);
    const long value = text != nullptr ? std::strtol(text, nullptr, 10) : 0;
    return value > 0 ? value : otherwise;
}

/// Other threads may hold locks at the fork, so this makes only system calls.
[[noreturn]] void become_tool(char* const* arguments, const std::array<int, kToolDescriptors>& files, pid_t parent,
                              rlim_t bytes) {
    constexpr int kCannotRun = 127;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() != parent) _exit(kCannotRun);
    sigset_t none;
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, nullptr);
    const rlimit output{bytes, bytes};
    setrlimit(RLIMIT_FSIZE, &output);
    const rlimit no_core{0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    for (int i = 0; i < kToolDescriptors; ++i) dup2(files[i], i);
    execv(arguments[0], arguments);
    _exit(kCannotRun);
}

bool closes_within(const Descriptor& pipe, long seconds) {
    using std::chrono::steady_clock;
    constexpr int kTurnMilliseconds = 200;
    const auto start = steady_clock::now();
    pollfd watched{pipe.number(), POLLIN, 0};
    while (std::chrono::duration<double>(steady_clock::now() - start).count() < static_cast<double>(seconds)) {
        if (poll(&watched, 1, kTurnMilliseconds) > 0) return true;
    }
    return false;
}

}  // namespace

ToolRun run_tool(const std::vector<std::string>& command, const std::string& input) {
    const long seconds = limit_from("SMRCHECK_COMPILE_SECONDS", limits::kCompileSeconds);
    const std::size_t bytes = limit_from("SMRCHECK_MODULE_BYTES", limits::kModuleBytes);
    const std::array<Descriptor, 4> files{memory_file(), memory_file(), memory_file(), memory_file()};
    files[0].fill(input);
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) throw system_failure();
    const Descriptor ended(ends[0]);
    Descriptor alive(ends[1]);

    std::vector<std::string> words = command;
    std::vector<char*> arguments(words.size() + 1);
    std::ranges::transform(words, arguments.begin(), [](std::string& word) { return word.data(); });
    const pid_t parent = getpid();
    const pid_t child = fork();
    if (child < 0) throw system_failure();
    if (child == 0) {
        become_tool(arguments.data(),
                    {files[0].number(), files[1].number(), files[2].number(), files[3].number(), alive.number()},
                    parent, bytes);
    }
    alive.release();
    const bool in_time = closes_within(ended, seconds);
    if (!in_time) kill(child, SIGKILL);
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
    }

    const std::string tool = std::filesystem::path(command[0]).filename();
    if (!in_time) {
        throw ToolError(
            fmt::format("{} did not finish within {} s; SMRCHECK_COMPILE_SECONDS sets the limit", tool, seconds));
    }
    ToolRun run{status == 0, files[1].contents(), files[2].contents(), files[3].contents()};
    if (run.output.size() >= bytes) {
        throw ToolError(
            fmt::format("the compiled module is larger than the limit of {} bytes; SMRCHECK_MODULE_BYTES "
                        "sets the limit",
                        bytes));
    }
    if (WIFSIGNALED(status)) throw ToolError(fmt::format("{} was ended by signal {}", tool, WTERMSIG(status)));
    return run;
}

}  // namespace smr::compiled
