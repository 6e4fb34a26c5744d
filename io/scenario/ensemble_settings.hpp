// What an ensemble varies.
#pragma once

#include "io/scenario/input.hpp"

namespace peatvox {

/// What the members of an ensemble vary. Making it checks the sweeps and the distributions.
struct EnsembleSettings {
    explicit EnsembleSettings(const Scenario& scenario);

    /// Put a draw among a member's keys.
    void add_weather_year(nlohmann::json& member, int year) const;
    static void set_lithology_seed(nlohmann::json& member, int seed);

    std::shared_ptr<const nlohmann::json> sweeps, draws;  ///< by the dotted key that the user named
    std::string joint_draws;
    std::size_t per_combination, member_count;
    std::uint32_t seed;
    std::vector<int> weather_years;
    bool draws_lithology, replays_series;
};

}  // namespace peatvox
