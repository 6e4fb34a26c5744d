#include "io/files/checksum.hpp"

#include <fmt/core.h>
#include <xxhash.h>
#ifdef PEATVOX_XXHASH_DISPATCH
#include <xxh_x86dispatch.h>  // takes the widest vectors that the processor has
#endif

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <memory>
#include <vector>

namespace peatvox {
namespace {

namespace fs = std::filesystem;

std::string hexadecimal(XXH128_hash_t hash) {
    return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

}  // namespace

std::string checksum(std::string_view bytes) {
    return hexadecimal(XXH3_128bits(bytes.data(), bytes.size()));
}

RunningChecksum::RunningChecksum() : state_(XXH3_createState(), XXH3_freeState) {
    XXH3_128bits_reset(static_cast<XXH3_state_t*>(state_.get()));
}

void RunningChecksum::add(std::string_view bytes) {
    XXH3_128bits_update(static_cast<XXH3_state_t*>(state_.get()), bytes.data(), bytes.size());
}

std::string RunningChecksum::text() const {
    return hexadecimal(XXH3_128bits_digest(static_cast<XXH3_state_t*>(state_.get())));
}

std::string file_checksum(const std::string& path) {
    std::error_code error;
    const std::uintmax_t size = fs::file_size(path, error);
    std::ifstream file(path, std::ios::binary);
    if (error || !file) return "";
    RunningChecksum sum;
    const bool is_sampled = size > (std::uintmax_t{2} << 30);
    std::vector<char> block(is_sampled ? 1 << 20 : 1 << 17);
    for (std::uintmax_t offset = 0; offset < size; offset += is_sampled ? size / 256 : block.size()) {
        file.seekg(static_cast<std::streamoff>(offset));
        file.read(block.data(), static_cast<std::streamsize>(block.size()));
        sum.add({block.data(), static_cast<std::size_t>(file.gcount())});
    }
    if (is_sampled) sum.add(fmt::format("{} {}", size, fs::last_write_time(path).time_since_epoch().count()));
    return (is_sampled ? "xxh128-sampled:" : "xxh128:") + sum.text();
}

std::vector<std::string> with_sidecars(const std::string& path) {
    std::vector<std::string> paths;
    if (fs::is_directory(path)) {
        for (const auto& entry : fs::directory_iterator(path)) paths.push_back(entry.path());
        std::ranges::sort(paths);
        return paths;
    }
    paths.push_back(path);
    for (const char* ending : {".dbf", ".prj"}) {
        if (const fs::path sidecar = fs::path(path).replace_extension(ending); fs::exists(sidecar))
            paths.push_back(sidecar);
    }
    return paths;
}

}  // namespace peatvox
