// The results of a batch as JSON Lines, CSV and LaTeX.
#include "batch/tables.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "report/escape.h"

namespace smr::batch {

bool is_decided(const Record& record) { return record.verdict != "unknown" && record.verdict != "error"; }

std::vector<std::string> configurations_of(const std::vector<Finished>& results) {
    std::vector<std::string> names;
    for (const Finished& result : results) {
        std::string name = configuration_of(result.job);
        if (std::find(names.begin(), names.end(), name) == names.end()) names.push_back(std::move(name));
    }
    return names;
}

std::string as_json_lines(const std::vector<Finished>& results) {
    std::string text;
    for (const Finished& result : results) text += result.record.json + "\n";
    return text;
}

std::string as_csv(const std::vector<Finished>& results) {
    using report::escape_csv;
    std::string text = "program,spec,configuration,verdict,fault,line,seconds,cpu_seconds,memory_mb,message\r\n";
    for (const auto& [job, record] : results) {
        text += fmt::format("{},{},{},{},{},{},{:.3f},{:.3f},{:.1f},{}\r\n", escape_csv(job.program),
                            escape_csv(job.spec), escape_csv(configuration_of(job)), escape_csv(record.verdict),
                            escape_csv(record.fault), record.line > 0 ? std::to_string(record.line) : "",
                            record.seconds, record.cpu_seconds, record.memory_mb, escape_csv(record.message));
    }
    return text;
}

std::string as_latex(const std::vector<Finished>& results) {
    using report::escape_latex;
    const std::vector<std::string> columns = configurations_of(results);
    std::vector<std::string> rows;
    std::map<std::string, std::map<std::string, std::string>> cells;
    for (const auto& [job, record] : results) {
        const std::string row = fmt::format("{} & {}", escape_latex(job.program), escape_latex(job.spec));
        if (!cells.contains(row)) rows.push_back(row);
        cells[row][configuration_of(job)] = fmt::format("{} & {:.2f}", escape_latex(record.verdict), record.seconds);
    }
    std::string layout = "ll";
    std::string names = " &";
    std::string headings = "Program & Spec";
    for (const std::string& column : columns) {
        layout += "lr";
        names += fmt::format(" & \\multicolumn{{2}}{{c}}{{{}}}", escape_latex(column));
        headings += " & Verdict & Time (s)";
    }
    std::string text =
        fmt::format("\\begin{{tabular}}{{{}}}\n\\hline\n{} \\\\\n{} \\\\\n\\hline\n", layout, names, headings);
    for (const std::string& row : rows) {
        text += row;
        for (const std::string& column : columns)
            text += " & " + (cells[row].contains(column) ? cells[row][column] : "&");
        text += " \\\\\n";
    }
    return text + "\\hline\n\\end{tabular}\n";
}

}  // namespace smr::batch
