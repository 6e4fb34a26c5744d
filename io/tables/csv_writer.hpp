#pragma once

#include <fstream>
#include <string>
#include <string_view>

namespace peatvox {

/// Quoted where needed, and with an apostrophe in front of what a spreadsheet would take for a formula.
std::string csv_text(std::string_view text);
/// Undoes that apostrophe.
std::string plain_text(std::string_view cell);
/// Six decimals at most, without trailing zeros.
std::string csv_number(double value);

/// A text file whose every failed write is an error.
class TextWriter {
public:
    explicit TextWriter(const std::string& path);
    void write(std::string_view text);
    void close();

private:
    void check();
    std::string path_;
    std::ofstream file_;
};

void write_text_file(const std::string& path, std::string_view text);

}  // namespace peatvox
