// The inside of a Scenario.
#pragma once

#include <nlohmann/json.hpp>

#include <set>

#include "base/diagnostics.hpp"
#include "io/scenario/scenario.hpp"

namespace peatvox {

/// The inside of a Scenario, shared by the files that read, check and serve it.
struct Scenario::Settings {
    nlohmann::json values = nlohmann::json::object();       ///< by dotted key
    std::map<std::string, std::string, std::less<>> lines;  ///< where each key was given
    std::set<std::string, std::less<>> overrides;           ///< keys that were set for this run alone
    std::string file;                                       ///< empty if it was not read from one
    std::string origin;
    std::string folder;

    [[nodiscard]] std::string place(std::string_view key) const;
    /// Takes over nested or dotted keys. `given_at` names those that have no line yet.
    void merge(const nlohmann::json& tree, const std::string& prefix, const std::string& given_at, Faults& faults);
    void apply(const std::vector<std::string>& settings, Faults& faults);
    /// Brings every value into its one canonical form, with absolute paths, and throws all faults.
    void validate(Faults& faults);
};

/// TOML as JSON, with the line of each dotted key.
nlohmann::json parse_toml(const std::string& text, const std::string& origin,
                          std::map<std::string, std::string, std::less<>>& lines);
std::string format_toml(const nlohmann::json& dotted);

}  // namespace peatvox
