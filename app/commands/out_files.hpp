// Writes the single files that a command is asked for.
#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace peatvox {

/// Throws InputError unless a file can be written there.
void make_parent_folder(const std::string& path);
/// Also removes the outdated one that it follows.
void write_report(const std::string& path, const std::string& html);
/// Writes a whole file or leaves the old one; an empty path means standard output.
void write_or_print(const std::string& path, const std::string& text);
/// The file gets its name only once `write` has made it whole under another.
void write_through_draft(const std::string& path, const std::function<void(const std::string& draft)>& write);
/// Refuses a name that promises another format than these endings.
void check_ending(const std::string& path, std::string_view endings);

}  // namespace peatvox
