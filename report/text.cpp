// A report for a terminal.
#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <map>
#include <set>
#include <sstream>
#include <utility>

#include "report/abridge.h"
#include "report/escape.h"
#include "report/formats.h"
#include "report/listing.h"
#include "report/places.h"

namespace smr::report {
namespace {

constexpr const char* kPlain = "";
constexpr const char* kBold = "1";
constexpr const char* kFaint = "2";
constexpr const char* kRed = "1;31";
constexpr const char* kGreen = "1;32";
constexpr const char* kYellow = "1;33";
constexpr const char* kMagenta = "35";
constexpr const char* kCyan = "36";

/// A row may run into the columns to its right, which are empty, up to this width.
constexpr std::size_t kPageWidth = 120;
constexpr std::size_t kGutterWidth = 15;

const char* style_of(Verdict verdict) {
    if (verdict == Verdict::Proved) return kGreen;
    if (verdict == Verdict::Bounded) return kBold;
    return verdict == Verdict::Unknown ? kYellow : kRed;
}

class TextWriter {
  public:
    TextWriter(const Report& report, bool colour) : report_(report), colour_(colour) {}

    std::string write() {
        if (report_.result.error) {
            write_error(*report_.result.error);
            return out_;
        }
        const Verdict verdict = report_.result.verdict;
        line("{} {}", paint(style_of(verdict), fmt::format("{}:", verdict_name(verdict))),
             paint(kPlain, report_.headline));
        if (report_.fault) {
            write_fault(*report_.fault);
            write_story();
        }
        for (const Section& section : report_.sections) write_section(section);
        if (report_.explain && verdict == Verdict::Proved) write_invariant();
        if (!report_.sections.empty() || report_.fault || report_.explain) line("");
        for (const int file : files_) {
            line("{}",
                 paint(kFaint, fmt::format("Lines with {} are in {}.",
                                           report_.sources.size() == 2 ? "a *" : "'" + file_mark(report_, file) + "'",
                                           report_.sources[file].path)));
        }
        for (const std::string& note : report_.result.notes) line("{}", paint(kPlain, note));
        line("{}", paint(kFaint, footnote(report_)));
        return out_;
    }

  private:
    template <class... Arguments>
    void line(fmt::format_string<Arguments...> format, Arguments&&... arguments) {
        out_ += fmt::format(format, std::forward<Arguments>(arguments)...);
        out_ += '\n';
    }

    /// All that the user wrote passes through here, so that it cannot drive the terminal.
    [[nodiscard]] std::string paint(std::string_view style, const std::string& text) const {
        return colour_ && !style.empty() ? fmt::format("\x1b[{}m{}\x1b[0m", style, printable(text)) : printable(text);
    }

    void write_excerpt(int number, int column, const std::string& text) {
        line("{}{}{}", paint(kFaint, fmt::format("{:5} |", number)), text.empty() ? "" : " ", paint(kPlain, text));
        if (column > 0) line("{} {:{}}{}", paint(kFaint, "      |"), "", column - 1, paint(kRed, "^"));
    }

    void write_error(const InputError& error) {
        std::string place = error.file.empty() ? "smrcheck" : error.file;
        if (error.line > 0) place += fmt::format(":{}:{}", error.line, error.column);
        // What follows the cause's first line, such as a chain of calls, goes below the excerpt.
        std::istringstream cause(error.what());
        std::string part;
        std::getline(cause, part);
        line("{} {} {}", paint(kBold, place + ":"), paint(kRed, "error:"), paint(kPlain, part));
        if (error.line > 0) write_excerpt(error.line, error.column, error.line_text);
        while (std::getline(cause, part)) line("{}", paint(kPlain, part));
    }

    void write_fault(const Fault& fault) {
        const Position at = fault.position;
        if (at.line == 0) return;
        line("{}", paint(kBold, fmt::format("{}:{}:{}:", file_of(report_, at), at.line, at.column)));
        write_excerpt(at.line, at.column, source_line(report_.sources[at.file], at.line));
        for (const ir::CallSite& call : calls_around(report_, at)) {
            line("{}", paint(kFaint, fmt::format("        in {}, called at {}:{}", call.callee,
                                                 file_of(report_, call.position), call.position.line)));
        }
        if (!report_.cause.empty()) line("{} {}.", paint(kBold, "Cause:"), paint(kPlain, report_.cause));
    }

    [[nodiscard]] std::size_t column_width() const {
        constexpr std::size_t kNarrowest = 11;
        constexpr std::size_t kRoomForColumns = 72;
        return std::max(kNarrowest, kRoomForColumns / std::max(2, report_.story.threads));
    }

    /// The rules of the columns to the left of a thread's own, and its own.
    [[nodiscard]] std::string rules(int thread) const {
        std::string text;
        for (int left = 0; left < thread; ++left) text += fmt::format("{:{}}", "|", column_width());
        return text + (thread < 0 ? "" : "| ");
    }

    /// Notes the file for the legend.
    std::string line_label(Position position) {
        if (position.line > 0 && position.file > 0) files_.insert(position.file);
        return report::line_label(report_, position);
    }

    /// Where a thread's rows pass into a helper, or into another call of it.
    void write_caller(const Row& row) {
        const ir::CallSite* call = outermost_call(report_, row.beat.position);
        if (std::exchange(callers_[row.thread], call) == call || call == nullptr) return;
        line("{}", paint(kFaint, fmt::format("{:>7} {:>5}  {}  in {}:", "", line_label(call->position),
                                             rules(row.thread), call->callee)));
    }

    void write_story() {
        const Story& story = report_.story;
        std::string heading = fmt::format("{:>7} {:>5}  ", "step", "line");
        for (int thread = 0; thread < story.threads; ++thread) {
            heading += fmt::format("{:{}}", "| " + actor_name(thread), thread + 1 < story.threads ? column_width() : 1);
        }
        line("\n{}", paint(kBold, heading));
        int last_step = -1;
        const std::vector<Row> rows = rows_of(story);
        const std::vector<bool> shown = rows_that_matter(report_, rows);
        for (std::size_t i = 0; i < rows.size(); ++i) {
            const Row& row = rows[i];
            if (!shown[i]) continue;
            if (story.loop && last_step < *story.loop && row.first_step >= *story.loop) {
                line("{:{}}{}", "", kGutterWidth, paint(kRed, "== the steps from here on can repeat for ever =="));
            }
            write_caller(row);
            write_row(row, row.first_step != last_step);
            last_step = row.last_step;
        }
        if (std::ranges::count(shown, false) > 0) {
            line("{}", paint(kFaint, fmt::format("These are the steps that matter. --full-trace shows all {}.",
                                                 story.steps.size())));
        }
    }

    void write_row(const Row& row, bool numbered) {
        const Beat& beat = row.beat;
        std::string steps = numbered ? std::to_string(row.first_step) : "";
        if (row.last_step != row.first_step) steps = fmt::format("{}-{}", row.first_step, row.last_step);
        const std::string margin = rules(row.thread);
        const std::string gutter =
            paint(kFaint, fmt::format("{:>7} {:>5}  {}", steps, line_label(beat.position), margin));
        const std::string next_gutter = paint(kFaint, std::string(kGutterWidth, ' ') + margin);
        const std::string effects = fmt::format("{}", fmt::join(beat.effects, ", "));
        const bool faulty = beat.kind == Beat::Kind::Fault;
        std::string code = beat.quotes_line ? code_at(report_, beat.position) : "";
        if (row.thread == Move::kScheme) {
            line("{}{}", gutter, paint(kYellow, "== the scheme " + effects + " =="));
        } else if (beat.kind == Beat::Kind::Begin) {
            line("{}{}", gutter, paint(kBold, effects));
        } else if (code.empty()) {
            line("{}  {}", gutter, paint(faulty ? kRed : kCyan, effects));
        } else {
            code.insert(0, row.thread == Move::kInit ? "init: " : "  ");
            const std::string remark =
                effects.empty() ? "" : paint(faulty ? kRed : kCyan, (faulty ? "  <== " : "  // ") + effects);
            const bool fits = kGutterWidth + margin.size() + code.size() + effects.size() + 5 <= kPageWidth;
            line("{}{}{}", gutter, paint(faulty ? kRed : kPlain, code), fits ? remark : "");
            if (!fits && !remark.empty()) line("{}  {}", next_gutter, remark);
        }
        for (const std::string& transition : row.transitions)
            line("{}    {}", next_gutter, paint(kMagenta, "[" + transition + "]"));
    }

    void write_section(const Section& section) {
        line("\n{}", paint(kBold, section.title + ":"));
        for (const Entry& entry : section.entries) {
            const Position at = entry.position;
            if (entry.step) {
                const std::string place = at.line > 0 ? fmt::format(" (line {})", line_label(at)) : "";
                line("  {} {}{}", paint(kFaint, fmt::format("step {:3}:", *entry.step)), paint(kPlain, entry.text),
                     place);
                continue;
            }
            std::string text = entry.text;
            if (section.topic == "assumed")
                text[0] = static_cast<char>(std::toupper(static_cast<unsigned char>(text[0])));
            if (!text.empty()) line("  {}", paint(kPlain, text));
            if (at.line > 0)
                line("  {} {}", paint(kFaint, fmt::format("{:>5} |", line_label(at))),
                     paint(kPlain, code_at(report_, at)));
        }
    }

    void write_invariant() {
        line("\n{}",
             paint(kBold, "The invariant. Each fact holds whenever a thread is about to run the line below it:"));
        for (const std::string& lemma : global_lemmas(report_)) line("        {}", paint(kCyan, "// " + lemma));
        Position last;
        for (const ListedLine& listed : listing(report_)) {
            if (listed.position.file != last.file) line("\n{}", paint(kBold, file_of(report_, listed.position) + ":"));
            if (listed.position.file == last.file && listed.position.line > last.line + 1)
                line("{}", paint(kFaint, "  ... |"));
            last = listed.position;
            const std::size_t indent = std::min(listed.text.find_first_not_of(" \t"), listed.text.size());
            for (const std::string& lemma : listed.lemmas) {
                line("{} {:{}}{}", paint(kFaint, "      |"), "", indent, paint(kCyan, "// " + lemma));
            }
            write_excerpt(listed.position.line, 0, listed.text);
        }
    }

    const Report& report_;
    const bool colour_;
    std::string out_;
    std::set<int> files_;  ///< Those of which a line has been named, but for the first.
    std::map<int, const ir::CallSite*> callers_;
};

}  // namespace

std::string as_text(const Report& report, bool colour) { return TextWriter(report, colour).write(); }

}  // namespace smr::report
