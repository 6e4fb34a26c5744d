#include "io/scenario/free_key.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/scenario/keys.hpp"

namespace peatvox {
namespace {

/// Also for a part of one, such as measures.1.raise_m or climate.warming_c.2050.
std::pair<const Key*, nlohmann::json> key_and_value(const std::string& name, const Scenario& scenario) {
    const std::vector<std::string> steps = split(name, '.');
    std::string whole = steps.front();
    std::size_t used = 1;
    while (used < steps.size() && find_key(whole) == nullptr) whole += "." + steps[used++];
    const Key* key = find_key(whole);
    if (key == nullptr) {
        std::vector<std::string> known;
        for (const Key& other : scenario_keys()) known.emplace_back(other.name);
        throw InputError(
            fmt::format("--fit {}: there is no such key. Did you mean {}?", name, nearest_name(name, known)));
    }
    nlohmann::json value = scenario.value(whole);
    for (; used < steps.size(); ++used) {
        const double entry = parse_number(steps[used]).value_or(0);
        value = value.is_array() && entry >= 1 && entry <= static_cast<double>(value.size())
                    ? value[static_cast<std::size_t>(entry) - 1]
                : value.contains(steps[used]) ? value[steps[used]]
                                              : nlohmann::json();
    }
    return {key->type == KeyType::entries ? find_key(whole + "." + steps.back()) : key, value};
}

}  // namespace

FreeKey::FreeKey(const std::string& request, const Scenario& scenario)
    : name(lower_case(trimmed(split(request, '=').front()))) {
    using enum KeyType;
    const auto [key, value] = key_and_value(name, scenario);
    if (key == nullptr ||
        std::ranges::count(std::array{number, schedule, number_or_map, number_map_or_schedule, number_table},
                           key->type) == 0)
        throw InputError(fmt::format("--fit {}: is no number that can vary smoothly. Sweep it in an ensemble.", name));
    const auto given = request.find('=') != std::string::npos ? parse_number(trimmed(split(request, '=').back()))
                       : value.is_number()                    ? std::optional(value.get<double>())
                                                              : std::nullopt;
    if (!given)
        throw InputError(fmt::format(
            "--fit {0}: has no single number to start from. Give one, as --fit {0}=VALUE; it then holds everywhere.",
            name));
    start = *given;
    lowest_ = key->lowest;
    highest_ = key->highest;
    if (lowest_ < 0 || start <= 0) scale_ = std::max(std::abs(start), std::min((highest_ - lowest_) / 20, 1.0));
    constexpr double least_share = 1e-4;
    lowest_unknown = scale_ > 0 ? (lowest_ - start) / scale_ : std::log(std::max(lowest_ / start, least_share));
    highest_unknown = scale_ > 0 ? (highest_ - start) / scale_ : std::log(highest_ / start);
}

double FreeKey::value_at(double unknown) const {
    return std::clamp(scale_ > 0 ? start + scale_ * unknown : start * std::exp(unknown), lowest_, highest_);
}

}  // namespace peatvox
