#include "io/scenario/calibrations.hpp"

#include <nlohmann/json.hpp>

#include "base/text.hpp"

namespace peatvox {
namespace embedded {
extern const std::string_view calibrations;
}

const nlohmann::json* calibrated_default(const std::string& calibration, std::string_view key,
                                         const std::string& pressure_level) {
    static const nlohmann::json table = [] {
        nlohmann::json values;
        for (const std::string& line : split(embedded::calibrations, '\n')) {
            const std::vector<std::string> cells = split(line, ',');
            if (const auto value = cells.size() == 3 ? parse_number(cells[2]) : std::nullopt)
                values[cells[1]][cells[0]] = *value;
        }
        return values;
    }();
    const auto by_name = table.find(std::string(key));
    if (by_name == table.end()) return nullptr;
    const std::string with_level = calibration + " " + pressure_level;
    for (const std::string& name : {with_level, calibration, std::string("all")}) {
        if (by_name->contains(name)) return &(*by_name)[name];
    }
    return nullptr;
}

}  // namespace peatvox
