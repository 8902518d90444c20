// A report as one page. All that can be read is plain HTML; the script only adds the stepping and the picture.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "report/escape.h"
#include "report/formats.h"
#include "report/listing.h"
#include "report/ordering.h"
#include "report/places.h"

namespace smr::report {
namespace {

#include "page_assets.inc"

std::string line_id(Position position) { return fmt::format("line-{}-{}", position.file, position.line); }

nlohmann::json slots_data(const std::vector<Slot>& slots) {
    nlohmann::json list = nlohmann::json::array();
    for (const Slot& slot : slots)
        list.push_back({{"name", slot.name}, {"value", slot.value}, {"target", slot.target}});
    return list;
}

std::string caption_of(const StoryStep& step) {
    std::vector<std::string> effects;
    for (const Beat& beat : step.beats) {
        const char* lead = beat.kind == Beat::Kind::Begin   ? "starts "
                           : beat.kind == Beat::Kind::Fault ? "faults: "
                                                            : "";
        effects.push_back(fmt::format("{}{}", lead, fmt::join(beat.effects, ", ")));
    }
    if (effects.empty()) effects.emplace_back("runs local code");
    return fmt::format("{} {}", step.actor, fmt::join(effects, ", "));
}

/// For the script. No '<' is left in it, so no text can close the element that holds it.
std::string run_data(const Story& story) {
    nlohmann::json steps = nlohmann::json::array();
    for (const StoryStep& step : story.steps) {
        nlohmann::json heap = nlohmann::json::array();
        for (const Cell& cell : step.after.heap) {
            heap.push_back({{"address", cell.address},
                            {"name", cell.name},
                            {"type", cell.type},
                            {"status", cell.status},
                            {"fields", slots_data(cell.fields)}});
        }
        nlohmann::json threads = nlohmann::json::array();
        for (const ThreadView& thread : step.after.threads) {
            threads.push_back({{"operation", thread.operation},
                               {"next", line_id(thread.next)},
                               {"locals", slots_data(thread.locals)},
                               {"buffer", slots_data(thread.buffer)}});
        }
        steps.push_back({{"caption", caption_of(step)},
                         {"line", line_id(step.position)},
                         {"globals", slots_data(step.after.globals)},
                         {"heap", heap},
                         {"threads", threads},
                         {"automata", slots_data(step.after.automata)}});
    }
    std::string data;
    for (const char letter : steps.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace)) {
        data += letter == '<' ? std::string("\\u003c") : std::string(1, letter);
    }
    return data;
}

std::string lemma_row(std::size_t indent, const std::string& lemma) {
    return fmt::format("<tr class=\"lemma\"><td></td><td></td><td>{:{}}// {}</td></tr>\n", "", indent,
                       escape_markup(lemma));
}

std::string source_rows(const Report& report, const ListedLine& line) {
    std::string rows;
    const std::size_t indent = std::min(line.text.find_first_not_of(" \t"), line.text.size());
    for (const std::string& lemma : line.lemmas) rows += lemma_row(indent, lemma);
    const char* style = "";
    std::string remark;
    if (report.fault && line_id(report.fault->position) == line_id(line.position)) {
        style = "fault";
    } else if (!line.open.empty()) {
        style = "open";
        remark = fmt::format("not ruled out: {}", fmt::join(line.open, ", "));
    } else if (line.unreached) {
        style = "unreached";
        remark = "not reached";
    }
    return rows +
           fmt::format(
               "<tr id=\"{}\" class=\"{}\"><td class=\"number\">{}</td><td class=\"markers\"></td><td>{}{}</td></tr>\n",
               line_id(line.position), style, line.position.line, escape_markup(line.text),
               remark.empty() ? "" : "<span class=\"remark\">" + remark + "</span>");
}

std::string panel(const std::string& title, const std::string& body) {
    return fmt::format("<section><h2>{}</h2><div class=\"scroll\">\n{}</div></section>\n", escape_markup(title), body);
}

std::string source_panel(const Report& report) {
    std::string rows;
    for (const std::string& lemma : global_lemmas(report)) rows += lemma_row(0, lemma);
    int file = report.sources.size() > 1 ? -1 : 0;
    for (const ListedLine& line : listing(report)) {
        if (std::exchange(file, line.position.file) != line.position.file) {
            rows += fmt::format("<tr><th colspan=\"3\">{} {}</th></tr>\n", file_mark(report, file),
                                escape_markup(file_of(report, line.position)));
        }
        rows += source_rows(report, line);
    }
    const bool proved = report.result.verdict == Verdict::Proved;
    return panel(proved ? "The source, with the facts that hold before each line" : "Source",
                 "<table id=\"source\">\n" + rows + "</table>");
}

std::string step_row(const Report& report, const Row& row) {
    const Beat& beat = row.beat;
    const std::string effects = escape_markup(fmt::format("{}", fmt::join(beat.effects, ", ")));
    std::string body;
    if (row.thread == Move::kScheme) {
        body = "the scheme " + effects;
    } else if (beat.kind == Beat::Kind::Begin) {
        body = fmt::format("<b style=\"color: var(--thread{})\">{}</b>", row.thread % 4, effects);
    } else {
        if (beat.quotes_line && beat.position.line > 0) {
            body = fmt::format("<span class=\"faint\">{}{}</span> {}", row.thread == Move::kInit ? "init, " : "",
                               line_label(report, beat.position), escape_markup(code_at(report, beat.position)));
            if (const ir::CallSite* call = outermost_call(report, beat.position)) {
                body += fmt::format(" <span class=\"faint\">in {}, from line {}</span>", escape_markup(call->callee),
                                    line_label(report, call->position));
            }
        }
        body += fmt::format("<span class=\"effect\">{}</span>", effects);
    }
    for (const std::string& moved : row.transitions)
        body += fmt::format("<span class=\"transition\">{}</span>", escape_markup(moved));
    std::string cells;
    if (row.thread < 0) cells = fmt::format("<td colspan=\"{}\">{}</td>", std::max(1, report.story.threads), body);
    for (int thread = 0; row.thread >= 0 && thread < report.story.threads; ++thread) {
        cells += fmt::format("<td>{}</td>", thread == row.thread ? body : "");
    }
    const char* style = beat.kind == Beat::Kind::Fault ? "fault" : row.thread == Move::kScheme ? "scheme" : "";
    return fmt::format("<tr class=\"{0}\" data-first=\"{1}\" data-last=\"{2}\"><td class=\"number\">{1}</td>{3}</tr>\n",
                       style, row.first_step, row.last_step, cells);
}

std::string steps_panel(const Report& report) {
    const Story& story = report.story;
    std::string rows = "<tr><th>step</th>";
    for (int thread = 0; thread < story.threads; ++thread) rows += fmt::format("<th>{}</th>", actor_name(thread));
    rows += "</tr>\n";
    bool in_loop = false;
    for (const Row& row : rows_of(story)) {
        if (story.loop && row.first_step >= *story.loop && !std::exchange(in_loop, true)) {
            rows += fmt::format(
                "<tr><td></td><td class=\"loop\" colspan=\"{}\">The steps from here on can repeat for "
                "ever.</td></tr>\n",
                story.threads);
        }
        rows += step_row(report, row);
    }
    return panel("The run", "<table id=\"steps\">\n" + rows + "</table>");
}

std::string stepper(const Report& report) {
    return fmt::format(
        R"html(<nav><button id="first">First</button><button id="back">Back</button><button id="next">Next</button>
<button id="last">Last</button><input id="slider" type="range" min="0" max="{}" aria-label="Step">
<output id="caption"></output></nav>
<div class="stepper">
{}{}{}{}</div>
)html",
        report.story.steps.size() - 1, source_panel(report),
        panel(
            "Heap after this step, and the threads' pointers",
            R"html(<svg id="heap" role="img" aria-label="The heap"><defs><marker id="arrow" viewBox="0 0 10 10" refX="9" refY="5"
markerWidth="6" markerHeight="6" orient="auto"><path d="M0,0L10,5L0,10z"/></marker></defs><g id="boxes"></g></svg>)html"),
        steps_panel(report),
        panel("Threads", R"html(<table id="threads"></table><h2>Automata</h2><table id="automata"></table>
<p class="faint">Those that are not listed are in their first state.</p>)html"));
}

std::string section_panel(const Report& report, const Section& section) {
    std::string items;
    for (const Entry& entry : section.entries) {
        items += "<li>";
        if (entry.step) items += fmt::format("<a href=\"#step-{0}\" data-last=\"{0}\">Step {0}</a>: ", *entry.step);
        items += escape_markup(entry.text);
        if (entry.position.line > 0) {
            items +=
                fmt::format(" <a href=\"#{}\">line {}</a> <code class=\"faint\">{}</code>", line_id(entry.position),
                            line_label(report, entry.position), escape_markup(code_at(report, entry.position)));
        }
        items += "</li>\n";
    }
    return panel(section.title, "<ul>\n" + items + "</ul>");
}

std::string page_body(const Report& report) {
    const char* verdict = verdict_name(report.result.verdict);
    std::string body =
        fmt::format("<h1><b class=\"{0}\">{0}:</b> {1}</h1>\n<p class=\"faint\">{2} {3}, spec {4}. {5}</p>\n", verdict,
                    escape_markup(report.headline), escape_markup(report.command), escape_markup(report.task.program),
                    escape_markup(report.task.spec), escape_markup(footnote(report)));
    if (!report.cause.empty()) body += fmt::format("<p><b>Cause:</b> {}.</p>\n", escape_markup(report.cause));
    for (const std::string& note : report.result.notes) body += fmt::format("<p>{}</p>\n", escape_markup(note));
    if (const std::optional<InputError>& error = report.result.error; error && error->line > 0) {
        body += panel(fmt::format("{}:{}:{}", error->file, error->line, error->column),
                      "<code>" + escape_markup(error->line_text) + "</code>");
    }
    if (report.fault) body += stepper(report);
    if (!report.story.graph.nodes.empty())
        body += panel("What orders the threads", as_svg(report.story.graph, report.story.threads));
    for (const Section& section : report.sections) body += section_panel(report, section);
    if (report.fault) {
        return body + fmt::format("<script type=\"application/json\" id=\"run\">{}</script>\n<script>\n{}</script>\n",
                                  run_data(report.story), kPageScript);
    }
    return report.sources.empty() ? body : body + source_panel(report);
}

}  // namespace

std::string as_html(const Report& report) {
    return fmt::format(R"html(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}: {}</title>
<style>
{}</style>
</head>
<body>
{}</body>
</html>
)html",
                       verdict_name(report.result.verdict), escape_markup(report.task.program), kPageStyle,
                       page_body(report));
}

}  // namespace smr::report
