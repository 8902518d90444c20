// Draws an execution under C11. Each event has a row of its own, so the run reads from top to bottom.
#include <fmt/format.h>

#include <algorithm>

#include "report/escape.h"
#include "report/ordering.h"

namespace smr::report {
namespace {

constexpr int kRowHeight = 30;
constexpr int kBoxHeight = 22;
constexpr int kLetterWidth = 8;
constexpr int kColumnGap = 110;

std::string text_of(const EventGraph::Node& node) {
    return node.line > 0 ? fmt::format("{}: {}", node.line, node.text) : node.text;
}

}  // namespace

std::string as_svg(const EventGraph& graph, int threads) {
    int width = 0;
    int columns = threads;
    for (const EventGraph::Node& node : graph.nodes) {
        width = std::max(width, kLetterWidth * static_cast<int>(text_of(node).size() + 2));
        if (node.thread < 0) columns = threads + 1;
    }
    const auto column = [&](int node) { return graph.nodes[node].thread < 0 ? threads : graph.nodes[node].thread; };
    const auto left = [&](int index) { return 1 + index * (width + kColumnGap); };
    const auto top = [](int node) { return kRowHeight * (node + 1); };
    std::string svg =
        fmt::format(R"svg(<svg id="events" role="img" aria-label="The execution graph" width="{}" height="{}">)svg",
                    left(columns), top(static_cast<int>(graph.nodes.size())));
    for (int index = 0; index < columns; ++index) {
        svg += fmt::format(R"svg(<text x="{}" y="16" font-weight="bold">{}</text>)svg", left(index),
                           actor_name(index < threads ? index : Move::kScheme));
    }
    for (const EventGraph::Edge& edge : graph.edges) {
        const bool leftward = column(edge.to) < column(edge.from);
        const int x1 = left(column(edge.from)) + (leftward ? 0 : width);
        const int x2 = left(column(edge.to)) + (column(edge.to) > column(edge.from) ? 0 : width);
        const int y1 = top(edge.from) + kBoxHeight / 2;
        const int y2 = top(edge.to) + kBoxHeight / 2;
        const int bend = x1 + (leftward ? -kColumnGap : kColumnGap) / 2;
        svg += fmt::format(R"svg(<path class="edge {0}" d="M{1},{2} C{3},{2} {3},{5} {4},{5}"/>)svg", edge.kind, x1, y1,
                           bend, x2, y2);
        svg += fmt::format(R"svg(<text class="label {0}" x="{1}" y="{2}">{0}</text>)svg", edge.kind, bend,
                           (y1 + y2) / 2 - 3);
    }
    for (int index = 0; index < std::ssize(graph.nodes); ++index) {
        const EventGraph::Node& node = graph.nodes[index];
        const int x = left(column(index));
        svg += fmt::format(
            R"svg(<g class="{}" data-last="{}"><rect x="{}" y="{}" width="{}" height="{}"/><text x="{}" y="{}">{}</text></g>)svg"
            "\n",
            node.at_fault ? "event blamed" : "event", node.step, x, top(index), width, kBoxHeight, x + kLetterWidth,
            top(index) + 15, escape_markup(text_of(node)));
    }
    return svg + "</svg>";
}

}  // namespace smr::report
