// Checksums of bytes and files.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace peatvox {

/// XXH3 with 128 bits, in hexadecimal.
std::string checksum(std::string_view bytes);

/// The same of bytes that come stretch by stretch.
class RunningChecksum {
public:
    RunningChecksum();
    void add(std::string_view bytes);
    [[nodiscard]] std::string text() const;

private:
    std::shared_ptr<void> state_;
};

/// "xxh128:...", as `xxhsum -H2` prints it. A file over 2 GiB gets "xxh128-sampled:...", over its size, its time
/// and 256 MiB spread through it. Empty if the file cannot be read.
std::string file_checksum(const std::string& path);

/// The file, with the others that make up a shapefile or an ASCII grid, or with those in a folder.
std::vector<std::string> with_sidecars(const std::string& path);

}  // namespace peatvox
