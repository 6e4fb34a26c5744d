// The maps and weather that set each cell's water table.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "base/memo.hpp"
#include "host/site/soils.hpp"
#include "io/water/weather.hpp"
#include "model/forcing.hpp"

namespace peatvox {

/// What Atlantis's forcing files change, by calendar year and cell.
struct YearlyMaps {
    std::map<int, std::vector<float>> stage_change_m, indexation, deep_m;
    int first_year = 0, years = 0;  ///< of the run
    [[nodiscard]] bool empty() const { return stage_change_m.empty() && indexation.empty() && deep_m.empty(); }
    /// One cell's [year][yearly::rows], with the rows `stride` apart. The stage changes add up.
    void values(std::size_t cell, int start_year, int year_count, float* rows, std::ptrdiff_t stride) const;
    void values(std::size_t cell, float* rows, std::ptrdiff_t stride) const {
        values(cell, first_year, years, rows, stride);
    }
};

/// The groundwater inputs that vary in space, with fill and deep subsidence, which move the land against the water.
/// A key that holds a number or a schedule is zero here: it goes into the yearly forcing.
struct Water {
    using Stations = std::vector<WeatherStation>;
    Water(const WaterSettings& settings, Landscape& landscape, const Soils& soils,
          Memo<Stations, WeatherSettings>& known_stations, Reporter& reporter);

    [[nodiscard]] bool has_data(std::size_t cell) const { return has_data_[cell] != 0; }
    [[nodiscard]] std::uint32_t level_area(std::size_t cell) const {
        return level_areas.empty() ? Cells::none : level_areas[cell];
    }
    [[nodiscard]] std::uint32_t station(std::size_t cell) const {
        return nearest_station.empty() ? 0 : nearest_station[cell];
    }

    [[nodiscard]] WaterCells view(const Subsurface& subsurface) const;

    WaterMode mode;
    Field first_level_m, second_level_m, spacing_m, seepage_mm_day, infiltration, pressure_depth_m;
    Field raise_m, indexation, drought_drop_m, fill_m, deep_mm;
    std::array<std::optional<Field>, 3> resistances;  ///< as in the settings
    std::vector<std::uint32_t> level_areas;
    std::size_t level_area_count = 0;
    std::shared_ptr<const Stations> stations = std::make_shared<Stations>();
    std::vector<std::uint16_t> nearest_station;
    YearlyMaps yearly;

private:
    void find_cells_with_data(std::size_t cell_count);

    std::vector<std::uint8_t> has_data_;
};

std::vector<WeatherStation> read_stations(const WeatherSettings& settings);
float infiltration_code(std::string_view name);

}  // namespace peatvox
