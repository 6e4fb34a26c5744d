#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "base/version.hpp"
#include "host/calibration/calibration_files.hpp"

namespace peatvox {
namespace {

constexpr std::array<const char*, 3> observed_labels{"CO2 from oxidation, t/ha per year", "Subsidence, mm per year",
                                                     "Water depth, m"};

std::string digits(double value) {
    return std::isfinite(value) ? fmt::format("{:.4g}", std::abs(value) < 1e-9 ? 0 : value) : "-";
}

std::string table_html(const TextTable& rows) {
    std::string html = "<table>";
    for (const std::vector<std::string>& row : rows) {
        html += "<tr>";
        for (const std::string& cell : row)
            html += fmt::format("<{0}>{1}</{0}>", &row == rows.data() ? "th" : "td", escaped(cell));
        html += "</tr>\n";
    }
    return html + "</table>\n";
}

/// From one round number to another.
struct PlotAxis {
    PlotAxis(double least, double most) {
        const double rough = std::max(most - least, 1e-6 + 1e-3 * std::abs(most)) / 5;
        const double power = std::pow(10, std::floor(std::log10(rough)));
        step = power * (rough > 5 * power ? 10 : rough > 2 * power ? 5 : rough > power ? 2 : 1);
        first = static_cast<int>(std::floor(least / step));
        count = std::max(static_cast<int>(std::ceil(most / step)) - first, 1);
    }
    [[nodiscard]] double share(double value) const { return (value / step - first) / count; }

    double step;
    int first, count;
};

/// With the line of a perfect model: y = x, or for misses y = 0.
std::string scatter_plot(const std::string& caption, const std::vector<Point>& points, bool shows_misses) {
    const auto [west, east] = std::ranges::minmax(points, {}, &Point::x_m);
    const auto [south, north] = std::ranges::minmax(points, {}, &Point::y_m);
    const double widest = std::max(std::abs(south.y_m), std::abs(north.y_m));
    const PlotAxis across = shows_misses ? PlotAxis(west.x_m, east.x_m)
                                         : PlotAxis(std::min(west.x_m, south.y_m), std::max(east.x_m, north.y_m));
    const PlotAxis up = shows_misses ? PlotAxis(-widest, widest) : across;
    const auto x = [&](double value) { return 60 + 260 * across.share(value); };
    const auto y = [&](double value) { return 270 - 260 * up.share(value); };
    std::string svg;
    for (int tick = across.first; tick <= across.first + across.count; ++tick)
        svg += fmt::format(R"(<path d="M{0:.1f} 10V270"/><text x="{0:.1f}" y="285" text-anchor="middle">{1}</text>)",
                           x(tick * across.step), digits(tick * across.step));
    for (int tick = up.first; tick <= up.first + up.count; ++tick)
        svg += fmt::format(R"(<path d="M60 {0:.1f}H320"/><text x="55" y="{0:.1f}" dy="4" text-anchor="end">{1}</text>)",
                           y(tick * up.step), digits(tick * up.step));
    svg += shows_misses ? fmt::format(R"(<path class="perfect" d="M60 {:.1f}H320"/>)", y(0))
                        : R"(<path class="perfect" d="M60 270L320 10"/>)";
    constexpr std::size_t most_points = 1500;
    for (std::size_t at = 0; at < points.size(); at += points.size() / most_points + 1)
        svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="2.5"/>)", x(points[at].x_m), y(points[at].y_m));
    return fmt::format(
        R"html(<figure><figcaption>{0}</figcaption><svg viewBox="0 0 340 305" role="img" aria-label="{0}">{1}<text x="190" y="302" text-anchor="middle">{2}</text>)html"
        R"html(<text transform="translate(11 140) rotate(-90)" text-anchor="middle">{3}</text></svg></figure>)html",
        caption, svg, shows_misses ? "modelled" : "observed", shows_misses ? "modelled less observed" : "modelled");
}

std::string plots_html(const Calibration& found) {
    const Vector& shown = found.cross_validated.empty() ? found.fitted : found.cross_validated;
    std::string html;
    for (const Score& score : found.scores(shown)) {
        std::array<std::vector<Point>, 3> points;
        for (std::size_t at = 0; at < shown.size(); ++at) {
            const Observation& row = found.observations.rows[at];
            if (row.quantity != score.quantity) continue;
            points[0].push_back({row.value, found.at_start[at]});
            points[1].push_back({row.value, shown[at]});
            points[2].push_back({shown[at], shown[at] - row.value});
        }
        html += fmt::format("<h2>{}</h2><div>", observed_labels[static_cast<int>(score.quantity)]);
        html += scatter_plot(found.keys.empty() ? "The scenario" : "Before the fit", points[0], false);
        if (!found.keys.empty())
            html += scatter_plot(found.cross_validated.empty() ? "Fitted" : "Cross-validated", points[1], false);
        html += scatter_plot("Misses", points[2], true) + "</div>\n";
    }
    return html;
}

TextTable correlation_table(const std::vector<FittedKey>& keys) {
    TextTable rows{{"correlation"}};
    for (const FittedKey& key : keys) {
        rows.front().push_back(std::to_string(rows.size()));
        rows.push_back({fmt::format("{} {}", rows.size(), key.key.name)});
        for (const double value : key.correlations)
            rows.back().push_back(std::isfinite(value) ? fmt::format("{:+.2f}", value) : "-");
    }
    return rows;
}

}  // namespace

TextTable error_table(const Calibration& found) {
    TextTable rows{{"error", "quantity", "count", "mean absolute", "as a share", "root mean square", "bias"}};
    const auto add = [&](const char* name, const Vector& modelled) {
        for (const Score& score : found.scores(modelled)) {
            rows.push_back({name, observed_names[static_cast<int>(score.quantity)], std::to_string(score.count),
                            digits(score.mean_absolute),
                            std::isnan(score.mean_share) ? "-" : fmt::format("{:.1f} %", 100 * score.mean_share),
                            digits(score.root_mean_square), digits(score.bias)});
        }
    };
    add("cross-validated", found.cross_validated);
    add(found.keys.empty() ? "of the scenario" : "on the fitted data", found.fitted);
    if (!found.keys.empty()) add("before the fit", found.at_start);
    return rows;
}

TextTable key_table(const Calibration& found) {
    TextTable rows{{"key", "start", "fitted", "standard error", "90 % interval"}};
    for (const FittedKey& key : found.keys)
        rows.push_back({key.key.name, digits(key.key.start), digits(key.value), digits(key.standard_error),
                        std::isnan(key.low) ? "-" : digits(key.low) + " to " + digits(key.high)});
    return rows;
}

std::string calibration_report(const Calibration& found, bool is_synthetic) {
    std::string html = R"(<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1"><title>The model against observations</title>
<style>body{font:15px/1.45 system-ui,sans-serif;max-width:62rem;margin:auto;padding:1rem;color:#1c2429}table{border-collapse:collapse;margin:1rem 0;display:block;overflow-x:auto}
td,th{padding:.2rem .7rem;border-bottom:1px solid #d5dade;text-align:right}td:first-child,th:first-child{text-align:left}h2+div{display:flex;flex-wrap:wrap}
figure{margin:0;width:20rem;break-inside:avoid}figcaption{text-align:center}svg{font-size:11px}path{stroke:#e3e7ea}.perfect{stroke:#555}circle{fill:#0072b2;opacity:.5}
.notice{background:#fff3cd;padding:.4rem .7rem}</style></head><body><h1>The model against observations</h1>
)";
    if (is_synthetic)
        html += "<p class=\"notice\">Made from synthetic data. These results describe no real place.</p>\n";
    html += fmt::format(
        "<p>{} Errors are in the unit of their quantity; a positive bias means that the model is too high.</p>\n",
        escaped(found.validation));
    html += table_html(error_table(found));
    for (const std::string& finding : found.findings)
        html += fmt::format("<p class=\"notice\">Take care: {}</p>\n", escaped(finding));
    if (!found.keys.empty()) {
        html += "<h2>Fitted keys</h2>" + table_html(key_table(found));
        html +=
            "<p>The intervals hold if the model's form is right. Errors that all observations share are not in "
            "them.</p>\n";
    }
    if (found.keys.size() > 1) html += table_html(correlation_table(found.keys));
    return html + plots_html(found) +
           fmt::format("<p>From {} runs of peatvox {}.</p></body></html>\n", found.runs, version());
}

}  // namespace peatvox
