// The frame, paragraphs and tables of a report.
#pragma once

#include <string>
#include <vector>

#include "base/text.hpp"
#include "host/report/readable.hpp"
#include "host/report/words.hpp"

namespace peatvox {

// The pieces of a report. They take plain text. None needs a script, so they print as they show.

std::string html_tag(const char* name, const std::string& text, const char* css_class = nullptr);

/// The first row is the header.
std::string html_table(const TextRows& rows, const char* css_class = "numbers");

/// A whole page around its body. `head` is markup that goes before the title.
std::string html_page(const std::string& title, bool is_synthetic, const std::string& body, const Words& words,
                      const std::string& head = "");
/// Figures side by side, under a heading if there is one. Nothing if there are none.
std::string html_figures(const std::string& heading, const std::string& figures);

}  // namespace peatvox
