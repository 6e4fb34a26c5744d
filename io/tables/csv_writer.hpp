// Writes CSV that spreadsheets read as it is meant.
#pragma once

#include <fstream>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "io/files/early_flush.hpp"

namespace peatvox {

/// Quoted where needed, and with an apostrophe in front of what a spreadsheet would take for a formula.
std::string csv_text(std::string_view text);
/// Undoes that apostrophe.
std::string plain_text(std::string_view cell);
/// Six decimals at most, without trailing zeros.
std::string csv_number(double value);
/// The same, with a comma in front.
void append_csv_number(std::string& text, double value);
void append_csv_numbers(std::string& text, std::span<const double> values);

/// Writes our CSV again as Dutch Excel opens it: marked as UTF-8, with semicolons and decimal commas. It takes whole
/// rows.
class DutchCsv {
public:
    std::string operator()(std::string_view rows);

private:
    std::vector<bool> holds_names_;  ///< by column, once the header has passed
    bool has_header_ = false;
};

/// A text file whose every failed write is an error.
class TextWriter {
public:
    explicit TextWriter(const std::string& path, bool is_dutch_csv = false);
    void write(std::string_view text);
    void close();

private:
    void check();
    std::string path_;
    std::ofstream file_;
    EarlyFlush flush_;
    std::optional<DutchCsv> dutch_;
};

void write_text_file(const std::string& path, std::string_view text);

}  // namespace peatvox
