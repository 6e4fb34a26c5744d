#include "io/scenario/input.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "base/expect.hpp"

namespace peatvox {

Input::Input(const Scenario& scenario, std::string_view name)
    : Source(scenario.source(name)), key(find_key(name)), is_given(scenario.has(name)), word(scenario.text(name)) {
    if (word.starts_with('/')) path.swap(word);  // validation has made every path absolute
}

std::vector<Input> Input::listed(const Scenario& scenario, std::string_view name) {
    std::vector<Input> inputs;
    for (const Source& source : scenario.sources(name)) {
        Input& input = inputs.emplace_back();
        static_cast<Source&>(input) = source;
        input.key = find_key(name);
        input.is_given = true;
    }
    return inputs;
}

bool Input::operator==(const Input& other) const {
    Source at_my_place = static_cast<const Source&>(other);
    at_my_place.place = place;
    for (Source& next : at_my_place.otherwise) next.place = place;
    return at_my_place == static_cast<const Source&>(*this) &&
           std::tie(key, is_given, word) == std::tie(other.key, other.is_given, other.word);
}

bool goes_by_year(const Scenario& scenario, std::string_view name) {
    PEATVOX_EXPECT(find_key(name) != nullptr);
    if (name == "groundwater.pressure_depth_m" && scenario.is_map("calibration") && !scenario.has(name)) return false;
    return find_key(name)->type == KeyType::number_map_or_schedule &&
           (scenario.value(name).is_number() || scenario.is_schedule(name));
}

}  // namespace peatvox
