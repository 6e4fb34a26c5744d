#include "app/commands/out_files.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/files/output_folder.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {

namespace fs = std::filesystem;

void make_parent_folder(const std::string& path) {
    std::error_code ignored;
    const fs::path folder = fs::absolute(path).parent_path();
    fs::create_directories(folder, ignored);
    if (access(folder.c_str(), W_OK) != 0 || fs::is_directory(path))
        throw InputError(path + ": cannot be written. Name a file in a folder that you may write to.");
}

void write_report(const std::string& path, const std::string& html) {
    check_ending(path, ".html");
    write_or_print(path, html);
    if (is_report(outdated_name(path))) fs::remove(outdated_name(path));
}

void write_or_print(const std::string& path, const std::string& text) {
    if (path.empty() || path == "-") return fmt::print("{}", text);
    if (fs::exists(path) && !fs::is_regular_file(path) && !fs::is_directory(path))
        return write_text_file(path, text);  // a pipe or a device
    write_through_draft(path, [&](const std::string& draft) { write_text_file(draft, text); });
}

void check_ending(const std::string& path, std::string_view endings) {
    const std::string ending = lower_case(fs::path(path).extension().string());
    const auto formats = split(
        ".csv .html .gpkg .shp .geojson .json .xlsx .xls .ods .parquet .nc .tif .tiff .pdf .docx .png .zip .gz", ' ');
    if (std::ranges::count(formats, ending) > 0 && std::ranges::count(split(endings, ' '), ending) == 0)
        throw InputError(
            fmt::format("--out {}: this command does not write {} files. Name a {} file.", path, ending, endings));
}

void write_through_draft(const std::string& path, const std::function<void(const std::string& draft)>& write) {
    make_parent_folder(path);
    const std::string draft = fmt::format("{}.{}.draft", path, getpid());
    try {
        write(draft);
        move_into_place(draft, path);
    } catch (...) {
        fs::remove(draft);
        throw;
    }
}

}  // namespace peatvox
