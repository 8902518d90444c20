// Standard output and standard error.
#include "cli/terminal.h"

#include <sys/ioctl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>
#include <string_view>

#include "cli/commands.h"
#include "report/escape.h"

namespace smr::cli {
namespace {

bool is_capable_terminal(std::FILE* stream) {
    const char* terminal = std::getenv("TERM");
    return isatty(fileno(stream)) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

std::size_t terminal_width() {
    constexpr std::size_t kUsualWidth = 80;
    winsize size{};
    return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : kUsualWidth;
}

}  // namespace

bool wants_colour(std::FILE* stream) {
    const char* no_colour = std::getenv("NO_COLOR");
    return is_capable_terminal(stream) && (no_colour == nullptr || *no_colour == '\0');
}

void show_status(const std::string& line) {
    static std::size_t shown = 0;
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    if (!is_capable_terminal(stderr) || (foreground > 0 && foreground != getpgrp())) return;
    // Blanks, and no escape sequence, wipe the old line: with NO_COLOR there is none at all.
    std::string text = report::printable(line.substr(0, terminal_width() - 1));
    const std::size_t length = text.size();
    if (length < shown) text.append(shown - length, ' ');
    if (!text.empty()) std::fprintf(stderr, "\r%s\r", text.c_str());
    shown = length;
}

int flush_output(int code) {
    if (std::fflush(stdout) == 0 && std::ferror(stdout) == 0) return code;
    std::fprintf(stderr, "smrcheck: error: cannot write the output: %s\n", std::strerror(errno));
    return BadInput;
}

}  // namespace smr::cli
