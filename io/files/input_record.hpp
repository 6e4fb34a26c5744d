// An input's identity as it is written down in stores, checkpoints and run.json: by contents, so that it holds on
// another computer too.
#pragma once

#include <map>
#include <string>
#include <utility>
#include <vector>

#include "base/input_identity.hpp"

namespace peatvox {

/// `file_checksum`, taken once for as long as the file stays as it is. It notes the file.
std::string current_checksum(const std::string& path);

struct InputRecord {
    InputRecord() = default;
    explicit InputRecord(const InputIdentity& identity);

    /// Where named files were, and where they are now.
    using Moves = std::vector<std::pair<std::string, std::string>>;
    /// A file that was not named goes along with the nearest that was. It may also have been found by its full path, so
    /// if it is still in its old place, it counts there too.
    [[nodiscard]] InputRecord moved(const Moves& moves) const;

    struct Differences {
        std::vector<std::string> changed, gone, added;
    };
    /// Against the files as they are now, which it notes.
    [[nodiscard]] Differences differences() const;

    /// Of a file that both have, its own checksum stays.
    void add(const InputRecord& more) { checksums.insert(more.checksums.begin(), more.checksums.end()); }

    static constexpr const char* folder_mark = "folder";
    /// By path; empty for a file that was not there.
    std::map<std::string, std::string> checksums;
};

}  // namespace peatvox
