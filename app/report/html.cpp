#include "app/report/html.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/files/encoding.hpp"

namespace peatvox {
namespace {

std::string short_number(double value) {
    const double size = std::abs(value);
    return size >= 1e6   ? fmt::format("{:.4g} M", value / 1e6)
           : size >= 1e4 ? fmt::format("{:.4g} k", value / 1e3)
                         : fmt::format("{:.4g}", size < 1e-12 ? 0 : value);
}

}  // namespace

std::string html_table(const TextRows& rows, const char* css_class) {
    std::string html = fmt::format("<div class=\"scroll\"><table class=\"{}\">", css_class);
    for (const auto& row : rows) {
        html += row.front() == "Total" ? "<tr class=\"total\">" : "<tr>";
        for (const std::string& cell : row)
            html += fmt::format("<{0}>{1}</{0}>", &row == &rows.front() ? "th" : "td", escaped(cell));
        html += "</tr>\n";
    }
    return html + "</table></div>\n";
}

std::string line_chart(const std::string& caption, const std::vector<Series>& series) {
    // Okabe and Ito's colours, with dashes as well for print.
    constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#000000"};
    constexpr std::array dashes{"none", "7 3", "2 2", "9 3 2 3"};
    double first = INFINITY;
    double last = -INFINITY;
    double lowest = 0;
    double highest = 0;
    for (const Series& line : series) {
        for (const double year : line.years) first = std::min(first, year);
        for (const double year : line.years) last = std::max(last, year);
        for (const auto* values : {&line.values, &line.lows, &line.highs}) {
            for (const double value : *values) lowest = std::min(lowest, value);
            for (const double value : *values) highest = std::max(highest, value);
        }
    }
    const double step = round_up((highest - lowest) / 5);
    const auto first_tick = static_cast<int>(std::floor(lowest / step));
    const int last_tick = std::max(static_cast<int>(std::ceil(highest / step)), first_tick + 1);
    const auto x = [&](double year) { return 52 + 330 * (year - first) / std::max(last - first, 1.0); };
    const auto y = [&](double value) { return 200 - 190 * (value / step - first_tick) / (last_tick - first_tick); };
    std::string svg;
    for (int tick = first_tick; tick <= last_tick; ++tick) {
        svg += fmt::format(
            R"(<path d="M52 {0:.1f}H382" stroke="#d5dade"/><text x="47" y="{0:.1f}" dy="4" text-anchor="end">{1}</text>)",
            y(tick * step), short_number(tick * step));
    }
    const auto year_step = static_cast<int>(std::ceil(round_up((last - first) / 6)));
    for (int year = (static_cast<int>(first) + year_step - 1) / year_step * year_step; year <= last; year += year_step)
        svg += fmt::format(R"(<text x="{:.1f}" y="217" text-anchor="middle">{}</text>)", x(year), year);
    std::string legend;
    for (std::size_t index = 0; index < series.size(); ++index) {
        const Series& line = series[index];
        const auto points = [&](const std::vector<double>& values) {
            std::vector<std::string> all;
            for (std::size_t at = 0; at < values.size(); ++at)
                all.push_back(fmt::format("{:.1f},{:.1f}", x(line.years[at]), y(values[at])));
            return all;
        };
        const char* colour = colours[index % colours.size()];
        const std::string stroke = fmt::format(R"(fill="none" stroke="{}" stroke-width="2" stroke-dasharray="{}")",
                                               colour, dashes[index % dashes.size()]);
        const std::vector<std::string> lows = points(line.lows);
        if (!lows.empty())
            svg += fmt::format(R"(<polygon points="{} {}" fill="{}" opacity="0.2"/>)",
                               fmt::join(points(line.highs), " "), fmt::join(lows.rbegin(), lows.rend(), " "), colour);
        svg += fmt::format(R"(<polyline points="{}" {}/>)", fmt::join(points(line.values), " "), stroke);
        if (line.values.size() == 1)
            svg += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3" fill="{}"/>)", x(line.years[0]),
                               y(line.values[0]), colour);
        if (series.size() > 1)
            legend += fmt::format(R"(<span><svg width="24" height="8"><path d="M0 4H24" {}/></svg> {}</span> )", stroke,
                                  escaped(line.label));
    }
    return fmt::format(
        "<figure><figcaption>{0}</figcaption><svg viewBox=\"0 0 400 225\" role=\"img\" aria-label=\"{0}\" "
        "class=\"chart\">{1}</svg><div class=\"key\">{2}</div></figure>\n",
        escaped(caption), svg, legend);
}

Picture Picture::of(Raster& raster, float sign) {
    const int step = (std::max(raster.width, raster.height) + 699) / 700;
    Picture picture{(raster.width + step - 1) / step, (raster.height + step - 1) / step,
                    raster.width * std::abs(raster.transform[1])};
    std::vector<double> line;
    for (int row = 0; row < raster.height; row += step) {
        raster.read({0, raster.transform[5] > 0 ? raster.height - 1 - row : row, raster.width, 1}, line);
        for (int column = 0; column < raster.width; column += step)
            picture.values.push_back(sign * static_cast<float>(line[column]));
    }
    return picture;
}

std::string map_figure(const std::string& caption, const std::string& unit, const Picture& picture,
                       const ColourScale& scale) {
    const std::string png = scale.png(picture.width, picture.height, picture.values);
    const double bar_m = round_up(picture.width_m / 8);
    return fmt::format(
        R"(<figure><figcaption>{0}</figcaption><div style="max-width:{8:.0f}%"><img alt="Map: {0}" src="data:image/png;base64,{1}">)"
        R"html(<div class="bar" style="width:{2:.1f}%">{3:g} km</div></div><div class="ramp" style="background:linear-gradient(to right,{4})"></div>)html"
        R"(<div class="ticks"><span>{5}</span><span>{6}</span><span>≥ {7}</span></div></figure>)"
        "\n",
        escaped(caption), as_base64(png), 100 * bar_m / picture.width_m, bar_m / 1000, fmt::join(scale.stops(), ","),
        (scale.lowest < 0 ? "≤ " : "") + short_number(scale.lowest), escaped(unit), short_number(scale.highest),
        std::min(100.0, 130.0 * picture.width / picture.height));
}

}  // namespace peatvox
