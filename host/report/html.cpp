#include "host/report/html.hpp"

#include <fmt/core.h>

namespace peatvox {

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

}  // namespace peatvox
