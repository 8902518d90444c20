// The cactus plot: the more jobs a configuration decides in little time, the lower and longer its curve.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "batch/tables.h"
#include "report/escape.h"

namespace smr::batch {
namespace {

constexpr double kLeft = 70;
constexpr double kRight = 620;
constexpr double kTop = 20;
constexpr double kBottom = 340;
constexpr double kLegendTop = kBottom + 70;
constexpr double kLegendLine = 20;
constexpr double kLeastSeconds = 0.001;

/// Colours and dashes differ together, so the curves can be told apart in grey too.
constexpr std::array<const char*, 7> kColours = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                 "#e69f00", "#56b4e9", "#000000"};
constexpr std::array<const char*, 4> kDashes = {"none", "7 3", "2 3", "9 3 2 3"};

struct Curve {
    std::string name;
    int jobs = 0;
    std::vector<double> seconds;  ///< Of the decided jobs, ascending.
};

/// Time is on a logarithmic scale, between two powers of ten.
struct Axes {
    int most_jobs = 1;
    int lowest_power = -1;
    int highest_power = 0;

    [[nodiscard]] double x(double jobs) const { return kLeft + (kRight - kLeft) * jobs / most_jobs; }
    [[nodiscard]] double y(double seconds) const {
        return kBottom - (kBottom - kTop) * (std::log10(seconds) - lowest_power) / (highest_power - lowest_power);
    }
};

Curve curve_of(const std::string& configuration, const std::vector<Finished>& results) {
    Curve curve{configuration};
    for (const auto& [job, record] : results) {
        if (configuration_of(job) != configuration) continue;
        ++curve.jobs;
        if (is_decided(record)) curve.seconds.push_back(std::max(record.seconds, kLeastSeconds));
    }
    std::sort(curve.seconds.begin(), curve.seconds.end());
    return curve;
}

Axes axes_for(const std::vector<Curve>& curves) {
    Axes axes;
    for (const Curve& curve : curves) {
        axes.most_jobs = std::max(axes.most_jobs, curve.jobs);
        if (curve.seconds.empty()) continue;
        axes.lowest_power =
            std::min(axes.lowest_power, static_cast<int>(std::floor(std::log10(curve.seconds.front()))));
        axes.highest_power =
            std::max(axes.highest_power, static_cast<int>(std::ceil(std::log10(curve.seconds.back()))));
    }
    return axes;
}

std::string svg_text(double x, double y, const char* anchor, const std::string& text) {
    return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" text-anchor=\"{}\">{}</text>\n", x, y, anchor,
                       report::escape_markup(text));
}

std::string draw_axes(const Axes& axes) {
    std::string svg;
    for (int power = axes.lowest_power; power <= axes.highest_power; ++power) {
        const double seconds = std::pow(10.0, power);
        svg += fmt::format("<path d=\"M{},{:.1f} H{}\" stroke=\"#ddd\"/>\n", kLeft, axes.y(seconds), kRight);
        svg += svg_text(kLeft - 8, axes.y(seconds) + 4, "end", fmt::format("{:g}", seconds));
    }
    const int stride = (axes.most_jobs + 9) / 10;
    for (int jobs = 0; jobs <= axes.most_jobs; jobs += stride) {
        svg += fmt::format("<path d=\"M{:.1f},{} v5\" stroke=\"#000\"/>\n", axes.x(jobs), kBottom);
        svg += svg_text(axes.x(jobs), kBottom + 20, "middle", std::to_string(jobs));
    }
    return svg +
           fmt::format("<path d=\"M{},{} V{} H{}\" fill=\"none\" stroke=\"#000\"/>\n", kLeft, kTop, kBottom, kRight) +
           svg_text((kLeft + kRight) / 2, kBottom + 42, "middle", "Jobs decided") + "<g transform=\"rotate(-90)\">" +
           svg_text(-(kTop + kBottom) / 2, 18, "middle", "Time per job (s)") + "</g>\n";
}

std::string draw_curve(const Curve& curve, std::size_t number, const Axes& axes) {
    const char* colour = kColours[number % kColours.size()];
    const std::string stroke = fmt::format(R"(fill="none" stroke="{}" stroke-width="2" stroke-dasharray="{}")", colour,
                                           kDashes[number % kDashes.size()]);
    std::string points;
    std::string dots;
    double decided = 0;
    for (const double seconds : curve.seconds) {
        const double x = axes.x(++decided);
        points += fmt::format("{:.1f},{:.1f} ", x, axes.y(seconds));
        dots += fmt::format("<circle cx=\"{:.1f}\" cy=\"{:.1f}\" r=\"3\" fill=\"{}\"/>\n", x, axes.y(seconds), colour);
    }
    const double legend = kLegendTop + kLegendLine * static_cast<double>(number);
    return fmt::format("<polyline points=\"{0}\" {1}/>\n{2}<path d=\"M{3},{4} h36\" {1}/>\n", points, stroke, dots,
                       kLeft, legend - 4) +
           svg_text(kLeft + 44, legend, "start",
                    fmt::format("{} ({} of {})", curve.name, curve.seconds.size(), curve.jobs));
}

}  // namespace

std::string as_cactus_plot(const std::vector<Finished>& results) {
    std::vector<Curve> curves;
    for (const std::string& configuration : configurations_of(results))
        curves.push_back(curve_of(configuration, results));
    const Axes axes = axes_for(curves);
    std::string svg = fmt::format(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" "
        "font-family=\"sans-serif\" font-size=\"13\">\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
        kRight + 20, kLegendTop + kLegendLine * static_cast<double>(curves.size()));
    svg += draw_axes(axes);
    for (std::size_t number = 0; number < curves.size(); ++number) svg += draw_curve(curves[number], number, axes);
    return svg + "</svg>\n";
}

}  // namespace smr::batch
