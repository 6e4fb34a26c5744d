#include "host/report/html.hpp"

#include <fmt/core.h>

namespace peatvox {

namespace embedded {
extern const std::string_view report_css;
}

std::string html_tag(const char* name, const std::string& text, const char* css_class) {
    return fmt::format("<{0}{1}>{2}</{0}>\n", name, css_class != nullptr ? fmt::format(" class=\"{}\"", css_class) : "",
                       escaped(text));
}

std::string html_table(const TextRows& rows, const char* css_class) {
    std::string html = fmt::format("<div class=\"scroll\"><table class=\"{}\">", css_class);
    for (const auto& row : rows) {
        html += "<tr>";
        for (const std::string& cell : row)
            html += fmt::format("<{0}>{1}</{0}>", &row == &rows.front() ? "th" : "td", escaped(cell));
        html += "</tr>\n";
    }
    return html + "</table></div>\n";
}

std::string html_page(const std::string& title, bool is_synthetic, const std::string& body, const Words& words,
                      const std::string& head) {
    return fmt::format(
        "<!doctype html>\n<html lang=\"{2}\"><head><meta charset=\"utf-8\">{3}<meta name=\"viewport\" "
        "content=\"width=device-width, initial-scale=1\">"
        "<title>{0}</title><style>{1}</style></head><body>\n<h1>{0}</h1>\n{4}{5}</body></html>\n",
        escaped(title), embedded::report_css, words.language, head,
        is_synthetic ? html_tag("p", words("report.synthetic"), "notice") : "", body);
}

std::string html_figures(const std::string& heading, const std::string& figures) {
    if (figures.empty()) return "";
    return (heading.empty() ? "" : html_tag("h3", heading)) + "<div class=\"figures\">" + figures + "</div>\n";
}

}  // namespace peatvox
