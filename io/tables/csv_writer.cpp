#include "io/tables/csv_writer.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <cmath>
#include <system_error>

#include "base/text.hpp"

namespace peatvox {
namespace {

bool could_be_formula(std::string_view text) {
    const std::string_view start = trimmed(text);
    return !start.empty() && std::string_view("=+-@").find(start.front()) != std::string_view::npos;
}

}  // namespace

std::string csv_text(std::string_view text) {
    std::string cell = could_be_formula(text) ? "'" : "";
    for (const char letter : text) {
        // A spreadsheet that splits on semicolons ignores the quotes around a comma-separated cell.
        if (cell.ends_with(';') && could_be_formula({&letter, 1})) cell += '\'';
        cell += letter == '"' ? std::string(2, '"') : std::string(1, letter);
    }
    return cell.find_first_of(",;\"\t\r\n") == std::string::npos ? cell : '"' + cell + '"';
}

std::string plain_text(std::string_view cell) {
    return std::string(cell.starts_with('\'') && could_be_formula(cell.substr(1)) ? cell.substr(1) : cell);
}

std::string csv_number(double value) {
    if (value == 0) return "0";
    std::array<char, 330> digits;  // enough for the largest double
    std::string text(digits.data(),
                     std::to_chars(digits.begin(), digits.end(), value, std::chars_format::fixed, 6).ptr);
    text.erase(text.find_last_not_of('0') + 1);
    if (text.ends_with('.')) text.pop_back();
    return text == "-0" ? "0" : text;
}

void append_csv_number(std::string& text, double value) {
    // Whole millionths are many times faster to write, and the same unless rounding them is a close call.
    const double millionths = std::abs(value) * 1e6;
    const double whole = std::floor(millionths + 0.5);
    text += ',';
    if (!(millionths < 1e13 && std::abs(millionths - whole) < 0.49)) {
        text += csv_number(value);
        return;
    }
    std::array<char, 24> digits{};
    char* end = digits.end();
    char* first = end;
    auto rest = static_cast<std::uint64_t>(whole);
    for (int place = 0; place <= 6 || rest > 0; ++place, rest /= 10) {
        if (place == 6 && first != end) *--first = '.';
        if (place >= 6 || first != end || rest % 10 != 0) *--first = static_cast<char>('0' + rest % 10);
    }
    if (value < 0 && whole > 0) *--first = '-';
    text.append(first, end);
}

std::string DutchCsv::operator()(std::string_view rows) {
    std::string text = has_header_ || rows.empty() ? "" : "\xEF\xBB\xBF";
    for (std::size_t at = 0, column = 0; at < rows.size();) {
        std::size_t end = at;
        for (bool is_quoted = false; end < rows.size() && (is_quoted || (rows[end] != ',' && rows[end] != '\n')); ++end)
            is_quoted ^= rows[end] == '"';
        std::string cell(rows.substr(at, end - at));
        if (!has_header_) holds_names_.push_back(cell == "region" || cell == "group");
        if (column < holds_names_.size() && !holds_names_[column] && parse_number(cell))
            std::ranges::replace(cell, '.', ',');
        const bool ends_row = end == rows.size() || rows[end] == '\n';
        text += cell + (ends_row ? "\r\n" : ";");
        column = ends_row ? 0 : column + 1;
        has_header_ |= ends_row;
        at = end + 1;
    }
    return text;
}

TextWriter::TextWriter(const std::string& path, bool is_dutch_csv) : path_(path), file_(path, std::ios::binary) {
    if (is_dutch_csv) dutch_.emplace();
    check();
}

void TextWriter::write(std::string_view text) {
    dutch_ ? file_ << (*dutch_)(text) : file_ << text;
    check();
}

void TextWriter::close() {
    file_.close();
    check();
}

void TextWriter::check() {
    if (!file_) throw std::system_error(errno, std::generic_category(), "cannot write " + path_);
}

void write_text_file(const std::string& path, std::string_view text) {
    TextWriter file(path);
    file.write(text);
    file.close();
}

}  // namespace peatvox
