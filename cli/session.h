// Watches over a running check: its time, its memory, Ctrl-C, and the progress line.
#pragma once

#include <atomic>
#include <chrono>
#include <csignal>
#include <functional>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <thread>
#include <vector>

#include "cli/options.h"
#include "verifier/result.h"
#include "verifier/semantics/stop.h"

namespace smr::cli {

/// Make it before any other thread, since they must inherit its blocking of signals.
class Session {
  public:
    /// If the work does not return soon after the stop is raised, `last_words` answers in its place, on another thread,
    /// and the process ends with the exit code that it returns.
    Session(const Options& options, std::function<int(const Session&)> last_words);
    Session(const Session&) = delete;
    Session& operator=(const Session&) = delete;
    ~Session();

    [[nodiscard]] const Stop& stop() const { return stop_; }

    /// Why the stop was raised, or "".
    [[nodiscard]] std::string stop_reason() const;

    [[nodiscard]] double seconds() const;

    /// A callback that sets this engine's part of the progress line.
    std::function<void(const std::string&)> progress(const std::string& engine);

    /// The latest word of each engine.
    [[nodiscard]] std::vector<std::string> latest_progress() const;

    /// What `last_words` should say. A violation is final, so the work then has only a moment left to return.
    void set_interim(Result result);
    [[nodiscard]] std::optional<Result> interim() const;

    /// Prints a line on standard error without garbling the progress line.
    void log(const std::string& line) const;

    /// Ends the watch. Ctrl-C stays blocked until the session is destroyed, so that files can be written in peace.
    void finish();

  private:
    void watch();
    [[nodiscard]] std::string exceeded_limit(int signal) const;
    [[nodiscard]] bool is_overdue() const;
    void show_progress() const;

    const std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
    const std::optional<double> timeout_;
    const std::uint64_t memory_limit_;
    const std::function<int(const Session&)> last_words_;
    Stop stop_;
    sigset_t signals_{};
    sigset_t earlier_mask_{};
    std::atomic<bool> finished_ = false;

    mutable std::mutex mutex_;  ///< For the members below, and for standard error.
    std::string reason_;
    std::map<std::string, std::string> progress_;
    std::optional<Result> interim_;
    std::optional<double> deadline_;  ///< For the work to return.

    std::thread watcher_;
};

}  // namespace smr::cli
