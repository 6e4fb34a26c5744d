// The inside of a Scenario.
#pragma once

#include <nlohmann/json.hpp>

#include <set>

#include <span>
#include "base/diagnostics.hpp"
#include "io/scenario/scenario.hpp"

namespace peatvox {

/// The inside of a Scenario, shared by the files that read, check and serve it.
struct Scenario::Settings {
    nlohmann::json values = nlohmann::json::object();       ///< by dotted key
    std::map<std::string, std::string, std::less<>> lines;  ///< where each key was given
    std::set<std::string, std::less<>> overrides;           ///< keys that were set for this run alone
    std::vector<Layer> layers;                              ///< the files that it was read from, the deepest base first
    std::map<std::string, std::string, std::less<>> folders;  ///< of a key's own layer, until its paths are absolute
    std::string origin;
    std::string folder;

    [[nodiscard]] std::string place(std::string_view key) const;
    /// Takes over nested or dotted keys. `given_at` names those that have no line yet.
    void merge(const nlohmann::json& tree, const std::string& prefix, const std::string& given_at, Faults& faults);
    /// Puts a file's text on top, after its bases if it `takes_base`, and returns its own title. `above` are the files
    /// that led to it.
    std::optional<std::string> add_layer(const std::string& text, const std::string& name,
                                         const std::string& its_folder, bool takes_base, std::vector<std::string> above,
                                         Faults& faults);
    void add_file(const std::string& path, bool takes_base, std::vector<std::string> above, Faults& faults);
    void add_source(const LayerSource& source, bool takes_base, Faults& faults);
    void apply(const std::vector<std::string>& settings, Faults& faults);
    /// Brings every value into its one canonical form, with absolute paths, and throws all faults.
    void validate(Faults& faults);
};

/// TOML as JSON, with the line of each dotted key.
nlohmann::json parse_toml(const std::string& text, const std::string& origin,
                          std::map<std::string, std::string, std::less<>>& lines);
/// The keys of `ensemble.sweep` or `draw` in full, as TOML nests a dotted key that is not in quotes.
nlohmann::json by_dotted_key(const nlohmann::json& tree);
/// Pairs of keys that cannot both be given.
std::span<const std::pair<const char*, const char*>> rival_keys();
std::string format_toml(const nlohmann::json& dotted);

}  // namespace peatvox
