#include "io/files/file_guard.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "base/diagnostics.hpp"
#include "io/files/checksum.hpp"
#include "io/files/opened_files.hpp"

namespace peatvox {

FileGuard::FileGuard(std::string command, const std::vector<std::string>& inputs, bool is_forced)
    : command_(std::move(command)), is_forced_(is_forced) {
    add_inputs(inputs);
}

void FileGuard::add_inputs(const std::vector<std::string>& paths) {
    for (const std::string& path : paths) {
        for (const std::string& file : with_sidecars(path)) inputs_.push_back(file);
        for (const std::string& file : possible_sidecars(path)) inputs_.push_back(file);
    }
}

void FileGuard::check(const std::string& path, const std::function<bool()>& is_own) const {
    namespace fs = std::filesystem;
    std::error_code ignored;
    if (!fs::exists(fs::symlink_status(path, ignored))) return;
    for (const std::string& input : inputs_) {
        if (fs::equivalent(path, input, ignored))
            throw InputError(fmt::format(
                "{}: is an input, which peatvox {} would replace or remove. Write somewhere else, or move the input.",
                path, command_));
    }
    if (fs::is_directory(fs::symlink_status(path, ignored)))
        throw InputError(
            fmt::format("{}: is a folder, where peatvox {} would write a file. Write somewhere else.", path, command_));
    if (is_forced_ || is_own()) return;
    throw InputError(
        fmt::format("{}: exists already, and is not as peatvox {} wrote it, so it would be lost. Move it, write "
                    "somewhere else, or add --force.",
                    path, command_));
}

void FileGuard::check_text(const std::string& path, std::string_view own_start) const {
    std::error_code ignored;
    if (path.empty() || path == "-" || std::filesystem::is_other(path, ignored)) return;
    check(path, [&] { return !own_start.empty() && file_start(path, own_start.size()) == own_start; });
}

std::string edit_mark(const std::string& path) {
    constexpr std::uintmax_t most_hashed_bytes = 16 << 20;
    std::error_code ignored;
    const std::uintmax_t size = std::filesystem::file_size(path, ignored);
    return size > most_hashed_bytes ? fmt::format("bytes:{}", size) : file_checksum(path);
}

std::string file_start(const std::string& path, std::size_t most_bytes) {
    std::error_code error;
    const std::uintmax_t size = std::filesystem::file_size(path, error);
    std::string text(error ? 0 : std::min<std::uintmax_t>(size, most_bytes), '\0');
    text.resize(std::ifstream(path, std::ios::binary).read(text.data(), std::ssize(text)).gcount());
    return text;
}

bool is_report(const std::string& path) {
    if (file_start(path, 15) != "<!doctype html>") return false;
    const std::string page = file_start(path, 1 << 30);
    return page.find(report_mark) != std::string::npos || page.find("<p>Computed by peatvox ") != std::string::npos;
}

}  // namespace peatvox
