#pragma once

#include <string>
#include <vector>

#include "base/text.hpp"
#include "host/report/readable.hpp"

namespace peatvox {

// The pieces of a report. They take plain text. None needs a script, so they print as they show.

std::string html_tag(const char* name, const std::string& text, const char* css_class = nullptr);

/// The first row is the header.
std::string html_table(const TextRows& rows, const char* css_class = "numbers");

}  // namespace peatvox
