// Watches over a running check.
//
// Signals are blocked and then waited for, so no handler runs, and the one that Z3 installs around a query cannot
// swallow a Ctrl-C.
#include "cli/session.h"

#include <fmt/format.h>

#include <cstdlib>

#include "cli/resources.h"
#include "cli/terminal.h"
#include "report/escape.h"

namespace smr::cli {
namespace {

constexpr timespec kTick{0, 5'000'000};
constexpr double kGraceSeconds = 1.5;
constexpr double kSecondsAfterViolation = 0.05;
constexpr double kQuietSeconds = 0.4;
constexpr double kRedrawSeconds = 0.1;

}  // namespace

Session::Session(const Options& options, std::function<int(const Session&)> last_words)
    : timeout_(options.timeout), memory_limit_(memory_limit_of(options)), last_words_(std::move(last_words)) {
    sigemptyset(&signals_);
    sigaddset(&signals_, SIGINT);
    sigaddset(&signals_, SIGTERM);
    pthread_sigmask(SIG_BLOCK, &signals_, &earlier_mask_);
    watcher_ = std::thread([this] { watch(); });
}

Session::~Session() {
    finish();
    // A signal that came too late to stop the work must not cost the answer.
    const timespec no_wait{};
    while (sigtimedwait(&signals_, nullptr, &no_wait) > 0) continue;
    pthread_sigmask(SIG_SETMASK, &earlier_mask_, nullptr);
}

void Session::finish() {
    finished_ = true;
    if (watcher_.joinable()) watcher_.join();
    show_status("");
}

std::string Session::stop_reason() const {
    const std::lock_guard lock(mutex_);
    return reason_;
}

double Session::seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

std::function<void(const std::string&)> Session::progress(const std::string& engine) {
    return [this, engine](const std::string& line) {
        const std::lock_guard lock(mutex_);
        progress_[engine] = line;
    };
}

std::vector<std::string> Session::latest_progress() const {
    const std::lock_guard lock(mutex_);
    std::vector<std::string> lines;
    lines.reserve(progress_.size());
    for (const auto& [engine, line] : progress_) lines.push_back(fmt::format("{}: {}", engine, line));
    return lines;
}

void Session::set_interim(Result result) {
    const std::lock_guard lock(mutex_);
    if (result.verdict == Verdict::Violation) deadline_ = seconds() + kSecondsAfterViolation;
    interim_ = std::move(result);
}

std::optional<Result> Session::interim() const {
    const std::lock_guard lock(mutex_);
    return interim_;
}

void Session::log(const std::string& line) const {
    const std::lock_guard lock(mutex_);
    show_status("");
    fmt::print(stderr, "{}\n", report::printable(line));
}

std::string Session::exceeded_limit(int signal) const {
    if (signal > 0) return signal == SIGINT ? "interrupted" : "interrupted by SIGTERM";
    if (timeout_ && seconds() >= *timeout_) return fmt::format("the time limit of {} s ran out (--timeout)", *timeout_);
    if (resident_bytes() <= memory_limit_) return "";
    return fmt::format("the memory limit of {} MB was reached (--memory)", memory_limit_ >> 20U);
}

void Session::show_progress() const {
    const std::string line = fmt::format("{:.0f} s  {}", seconds(), fmt::join(latest_progress(), "; "));
    const std::lock_guard lock(mutex_);
    show_status(line);
}

bool Session::is_overdue() const {
    const std::lock_guard lock(mutex_);
    return deadline_ && (seconds() > *deadline_ || resident_bytes() > memory_limit_ + memory_limit_ / 4);
}

void Session::watch() {
    double next_redraw = kQuietSeconds;
    while (!is_overdue()) {
        const int signal = sigtimedwait(&signals_, nullptr, &kTick);
        if (finished_) return;
        if (const std::string reason = stop_.raised() ? "" : exceeded_limit(signal); !reason.empty()) {
            const std::lock_guard lock(mutex_);
            reason_ = reason;
            deadline_ = deadline_.value_or(seconds() + kGraceSeconds);
            stop_.raise();
        }
        if (seconds() >= next_redraw) {
            show_progress();
            next_redraw = seconds() + kRedrawSeconds;
        }
    }
    {
        const std::lock_guard lock(mutex_);
        show_status("");
    }
    // `finish` joins this thread, so the work can no longer give an answer of its own.
    std::_Exit(flush_output(last_words_(*this)));
}

}  // namespace smr::cli
