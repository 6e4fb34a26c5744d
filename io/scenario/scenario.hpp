// A scenario: its keys, checked, and where each was given.
#pragma once

#include <map>
#include <memory>
#include <nlohmann/json_fwd.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "base/grid.hpp"
#include "base/input_identity.hpp"

namespace peatvox {

/// Linear between its years, constant outside them.
struct Schedule {
    std::map<int, double> by_year;
    [[nodiscard]] double at(int year) const;
    bool operator==(const Schedule&) const = default;
};

/// A value that can vary in space, or a file with what the user says about it.
struct Source {
    std::string place;  ///< file, line and key, for messages
    std::string path;   ///< empty for a number
    double value = 0;
    int band = 0;  ///< 0: not given
    std::string variable, layer, field, unit, reference;
    std::optional<double> fill;
    std::string fill_name;
    std::optional<Point> location;
    std::optional<double> ground_level_m;

    std::string where, sql;
    std::vector<Source> otherwise;  ///< the rest of a list of maps
    bool keeps_sign = false;        ///< the user has said which way it counts, whatever the file declares
    std::string derive;             ///< "width" or "spacing": the value comes from the geometry

    std::string blank_name;  ///< of polygons whose field is blank; without one they hold no data

    /// Itself without the rest of its list, and then those.
    [[nodiscard]] std::vector<Source> in_turn() const;
    bool operator==(const Source&) const = default;
};

/// A polygon as a scenario holds it.
nlohmann::json points_json(const std::vector<Point>& points);

/// A file, or keys that a program gives.
struct LayerSource {
    std::string name;   ///< a file's path, or else what messages call the keys
    std::string json;   ///< empty for a file. Null removes a key of the lower layers
    std::string title;  ///< of an option, in place of its own
};

/// A validated scenario. Keys are written in full ("groundwater.ghg"); io/scenario/keys.cpp lists them.
/// Immutable and cheap to copy.
class Scenario {
public:
    /// `settings` are overrides in the form "table.key=value".
    static Scenario from_file(const std::string& path, const std::vector<std::string>& settings = {});
    /// With the own keys of further files on top of it, as `--with` gives them, and the overrides on top of those.
    static Scenario from_files(const std::string& path, const std::vector<std::string>& further,
                               const std::vector<std::string>& settings = {});
    /// The same for layers that may be no files. The paths in those are relative to the working folder.
    static Scenario from_layers(const std::vector<LayerSource>& sources);
    static Scenario from_toml(const std::string& text, const std::string& folder,
                              const std::string& origin = "scenario", const std::vector<std::string>& settings = {});
    static Scenario from_json(const std::string& text, const std::string& folder);
    /// The scenario in a run.json, unchecked, as its files may be gone.
    static Scenario from_record(const nlohmann::json& resolved);
    /// No key given. It names no subsurface, so it cannot run, but the stages' settings can start from it.
    static Scenario defaults();

    struct Layer {
        std::string path, checksum;
        std::optional<std::string> title;  ///< its own
    };
    /// The files that it was read from, the deepest base first.
    [[nodiscard]] const std::vector<Layer>& layers() const;
    /// For one that was stored without its files.
    [[nodiscard]] Scenario with_layers_noted(std::vector<Layer> read) const;

    /// A copy with these keys, nested or dotted, replaced. Null removes a key.
    [[nodiscard]] Scenario with(const nlohmann::json& changes) const;
    /// The same for keys that a user sets for one run, as `--set` does. A run warns of those that it does not use.
    [[nodiscard]] Scenario with_overrides(const nlohmann::json& changes) const;
    [[nodiscard]] Scenario with_layers(const std::vector<LayerSource>& sources) const;
    [[nodiscard]] Scenario with_settings(const std::vector<std::string>& settings) const;

    /// Whether the key is given, not defaulted.
    [[nodiscard]] bool has(std::string_view key) const;
    [[nodiscard]] bool is_override(std::string_view key) const;
    [[nodiscard]] bool is_map(std::string_view key) const;
    [[nodiscard]] bool is_schedule(std::string_view key) const;
    [[nodiscard]] const nlohmann::json& value(std::string_view key) const;
    [[nodiscard]] bool flag(std::string_view key) const;
    [[nodiscard]] double number(std::string_view key) const;
    [[nodiscard]] float single(std::string_view key) const { return static_cast<float>(number(key)); }
    [[nodiscard]] int integer(std::string_view key) const;
    [[nodiscard]] std::string text(std::string_view key) const;
    [[nodiscard]] std::vector<std::string> texts(std::string_view key) const;
    [[nodiscard]] std::vector<int> integers(std::string_view key) const;
    [[nodiscard]] std::vector<Point> points(std::string_view key) const;
    [[nodiscard]] std::optional<Box> box(std::string_view key) const;
    [[nodiscard]] Schedule schedule(std::string_view key) const;
    [[nodiscard]] Source source(std::string_view key) const;
    [[nodiscard]] std::vector<Source> sources(std::string_view key) const;
    /// The entries of a list such as `measures`, each answering to keys such as "measures.raise_m".
    [[nodiscard]] std::vector<Scenario> entries(std::string_view key) const;

    [[nodiscard]] int start_year() const { return integer("start_year"); }
    [[nodiscard]] int year_count() const { return integer("end_year") - start_year() + 1; }
    [[nodiscard]] bool uses_store() const;
    /// Its file, or for an entry of a list its place there.
    [[nodiscard]] std::string origin() const;
    [[nodiscard]] std::string place(std::string_view key) const;
    /// That its paths were written from.
    [[nodiscard]] std::string folder() const;
    [[nodiscard]] std::vector<std::string> input_files() const;
    /// Those, with the files that are read beside them and with its own.
    [[nodiscard]] std::vector<std::string> all_files() const;

    /// The given keys that start with one of the prefixes, as text: equal text, equal settings.
    [[nodiscard]] std::string fingerprint(const std::vector<std::string_view>& prefixes) const;
    /// The given keys, dotted.
    [[nodiscard]] const nlohmann::json& given() const;
    /// Nested, with the defaults filled in.
    [[nodiscard]] nlohmann::json resolved() const;
    [[nodiscard]] std::string to_toml() const;
    /// Whether the same keys are given, with the same values.
    bool operator==(const Scenario& other) const;

    struct Settings;

private:
    explicit Scenario(std::shared_ptr<const Settings> settings) : settings_(std::move(settings)) {}
    std::shared_ptr<const Settings> settings_;
};

}  // namespace peatvox
