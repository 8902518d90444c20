// Runs each job in a process of its own.
#include "batch/runner.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <csignal>
#include <cstring>
#include <list>
#include <optional>
#include <system_error>

namespace smr::batch {
namespace {

/// A job keeps its own time limit. One that is this much over it no longer does.
constexpr double kOverdueSeconds = 5;

double seconds_of(const timeval& time) {
    return static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_usec);
}

/// Holds back the signals that the runner waits for.
class HeldSignals {
  public:
    HeldSignals() {
        // If SIGCHLD were ignored, as a parent may leave it, no job could be waited for.
        std::signal(SIGCHLD, SIG_DFL);
        sigemptyset(&held_);
        for (const int signal : {SIGCHLD, SIGINT, SIGTERM}) sigaddset(&held_, signal);
        pthread_sigmask(SIG_BLOCK, &held_, &earlier_);
    }
    HeldSignals(const HeldSignals&) = delete;
    HeldSignals& operator=(const HeldSignals&) = delete;
    ~HeldSignals() { release(); }

    void release() const { pthread_sigmask(SIG_SETMASK, &earlier_, nullptr); }

    /// Waits for a job to end, but not for long. False if we are told to stop.
    [[nodiscard]] bool wait() const {
        const timespec patience{0, 200'000'000};
        const int signal = sigtimedwait(&held_, nullptr, &patience);
        return signal != SIGINT && signal != SIGTERM;
    }

  private:
    sigset_t held_{};
    sigset_t earlier_{};
};

class Process {
  public:
    Process(const std::string& folder, const Job& job, const HeldSignals& signals)
        : job_(job), output_(memfd_create("result", MFD_CLOEXEC)) {
        std::vector<std::string> words = arguments_of(job);
        words.insert(words.begin(), "smrcheck");
        std::vector<char*> arguments;
        arguments.reserve(words.size() + 1);
        for (std::string& word : words) arguments.push_back(word.data());
        arguments.push_back(nullptr);
        const pid_t runner = getpid();
        pid_ = output_ < 0 ? -1 : fork();
        if (pid_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start a job");
        if (pid_ > 0) return;
        // In a group of its own, the job gets no Ctrl-C and draws no progress line. It never outlives the runner.
        setpgid(0, 0);
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        signals.release();
        if (getppid() == runner && dup2(output_, STDOUT_FILENO) >= 0 && chdir(folder.c_str()) == 0) {
            execv("/proc/self/exe", arguments.data());
        }
        _exit(EXIT_FAILURE);
    }
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process() {
        if (pid_ > 0 && kill(pid_, SIGKILL) == 0) waitpid(pid_, nullptr, 0);
        close(output_);
    }

    [[nodiscard]] const Job& job() const { return job_; }

    /// Nothing while it runs.
    std::optional<Exit> poll() {
        const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
        const bool overdue = seconds > job_.timeout + kOverdueSeconds;
        if (overdue) kill(pid_, SIGKILL);
        int status = 0;
        rusage usage{};
        if (wait4(pid_, &status, overdue ? 0 : WNOHANG, &usage) != pid_) return std::nullopt;
        pid_ = 0;
        Exit exit{read_output(), "", seconds, seconds_of(usage.ru_utime) + seconds_of(usage.ru_stime), usage.ru_maxrss};
        if (WIFSIGNALED(status)) {
            exit.failure =
                overdue ? fmt::format("the job was killed, since it ran past its time limit of {} s", job_.timeout)
                        : fmt::format("the job crashed ({})", strsignal(WTERMSIG(status)));
        }
        return exit;
    }

  private:
    [[nodiscard]] std::string read_output() const {
        std::string text(std::max<off_t>(0, lseek(output_, 0, SEEK_END)), '\0');
        text.resize(std::max<ssize_t>(0, pread(output_, text.data(), text.size(), 0)));
        return text;
    }

    const Job& job_;
    const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    int output_;
    pid_t pid_ = 0;
};

}  // namespace

void run_jobs(const std::string& folder, const std::vector<Job>& jobs, int at_once,
              const std::function<void(const Job&, const Exit&)>& report) {
    const HeldSignals signals;
    std::list<Process> running;
    auto next = jobs.begin();
    while (next != jobs.end() || !running.empty()) {
        while (next != jobs.end() && static_cast<int>(running.size()) < at_once)
            running.emplace_back(folder, *next++, signals);
        if (!signals.wait()) return;
        running.remove_if([&](Process& process) {
            const std::optional<Exit> exit = process.poll();
            if (exit) report(process.job(), *exit);
            return exit.has_value();
        });
    }
}

}  // namespace smr::batch
