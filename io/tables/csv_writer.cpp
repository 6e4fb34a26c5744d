#include "io/tables/csv_writer.hpp"

#include <fmt/core.h>

#include <array>
#include <cerrno>
#include <charconv>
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

TextWriter::TextWriter(const std::string& path) : path_(path), file_(path, std::ios::binary) {
    check();
}

void TextWriter::write(std::string_view text) {
    file_ << text;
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
