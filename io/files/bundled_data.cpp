#include "io/files/bundled_data.hpp"

#include <dlfcn.h>

#include <filesystem>

namespace peatvox {

std::string bundled_data(const std::string& name) {
    static const char in_this_library = 0;
    Dl_info found{};
    if (dladdr(&in_this_library, &found) == 0) return "";
    const auto path = std::filesystem::path(found.dli_fname).parent_path() / "data" / name;
    std::error_code ignored;
    return std::filesystem::exists(path, ignored) ? std::filesystem::absolute(path).string() : "";
}

}  // namespace peatvox
