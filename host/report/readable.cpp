#include "host/report/readable.hpp"

#include <fmt/core.h>

#include <cmath>

namespace peatvox {

std::string readable(double value) {
    if (std::isnan(value)) return "-";
    const double size = std::abs(value);
    if (size < 0.005) return "0";
    std::string digits = fmt::format("{:.{}f}", size, size >= 100 ? 0 : size >= 10 ? 1 : 2);
    for (auto at = std::ssize(digits) - 3; size >= 9999.5 && at > 0; at -= 3) digits.insert(at, " ");
    return (value < 0 ? "-" : "") + digits;
}

}  // namespace peatvox
