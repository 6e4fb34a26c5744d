// A site in memory, for tests of the stages.
#pragma once

#include <algorithm>

#include "host/engine/plan.hpp"
#include "tests/support.hpp"

namespace peatvox {

/// A synthetic row of 1 ha cells in memory, from which the stages are made without files. Each column is written
/// from the top down, with a letter for each half metre: p for peat, c for clay, s for sand. The surface is at -1 m.
class Strip {
public:
    explicit Strip(const std::vector<std::string>& columns) {
        Subsurface& ground = store_.subsurface;
        ground.cells = Cells::all_of({0, 0, 100, static_cast<int>(columns.size()), 1});
        ground.top_m.assign(columns.size(), -1);
        ground.first_voxel = {0};
        for (const std::string& column : columns) {
            for (const char letter : column) {
                const std::uint8_t kind = letter == 'p'   ? lithoclass::peat
                                          : letter == 'c' ? lithoclass::clay
                                                          : lithoclass::sand;
                ground.voxels.push_back({1090, kind, 0});
            }
            ground.first_voxel.push_back(ground.voxels.size());
        }
        set_number(water.ghg.map, 0.25);
        set_number(water.glg.map, 0.65);
    }

    static void set_number(Input& input, double value) {
        input.value = value;
        input.is_given = true;
    }

    void set_values(Input& input, std::vector<float> values) { set_map(input, "values", {std::move(values)}); }

    /// For each cell, the LGN codes with their shares.
    void set_land_use(const std::vector<std::map<int, float>>& cells) {
        AlignedMap map{.starts = {0}};
        for (const auto& shares : cells) {
            for (const auto& [code, share] : shares) {
                map.codes.push_back(map.labels.size());
                map.labels.push_back(std::to_string(code));
                map.values.push_back(share);
            }
            map.starts.push_back(map.codes.size());
        }
        set_map(cover.map, "shares", std::move(map), {cover.target_types});
    }

    /// A label for each cell. `kind` is "classes" for regions and "areas" for level areas.
    void set_labels(Input& input, const char* kind, const Names& labels, std::vector<std::uint32_t> codes) {
        set_map(input, kind, {.codes = std::move(codes), .labels = labels});
    }

    Site site() {
        Site made{std::make_shared<Landscape>(store_)};
        Landscape& landscape = *made.landscape;
        Memo<Water::Stations, WeatherSettings> stations;
        made.soils = std::make_shared<Soils>(soils, made.landscape, reporter);
        made.regions = std::make_shared<Regions>(regions, landscape, reporter);
        made.cover = std::make_shared<Cover>(cover, landscape, reporter);
        made.overlays = std::make_shared<LedgerMaps>(defaults_, landscape, *made.soils, reporter);
        made.water = std::make_shared<Water>(water, landscape, *made.soils, stations, reporter);
        return made;
    }

    [[nodiscard]] bool has_warned(const std::string& words) const {
        return std::ranges::any_of(reporter.warnings,
                                   [&](const std::string& text) { return text.find(words) != std::string::npos; });
    }

private:
    void set_map(Input& input, const char* kind, AlignedMap map, std::vector<Source> others = {}) {
        input.path = "/in memory/" + std::string(input.key->name);
        input.is_given = true;
        others.insert(others.begin(), input);
        store_.maps[stored_map_key(kind, others)] = {"", std::make_shared<AlignedMap>(std::move(map))};
    }

    Scenario defaults_ = Scenario::defaults();
    Store store_;
    Reporter silent_;

public:
    SoilSettings soils = defaults_;
    RegionSettings regions = defaults_;
    CoverSettings cover = defaults_;
    WaterSettings water = defaults_;
    PlanSettings plan = defaults_;
    RecordingReporter reporter{silent_};
};

}  // namespace peatvox
