// Maps in time, from netCDF stacks or dated files.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "base/dates.hpp"
#include "io/maps/aligned_map.hpp"

namespace peatvox {

/// Maps in time: netCDF variables with a time axis, or files of one map with the date in their names.
class MapStack {
public:
    /// With `takes_middle_of_bounds`, a map of a period stands at its middle.
    explicit MapStack(const Source& source, bool takes_middle_of_bounds = false);

    /// Ascending, with the number of each day's map.
    [[nodiscard]] const std::multimap<Day, std::size_t>& days() const { return days_; }
    [[nodiscard]] const std::string& unit(std::size_t number = 0) const { return files_[maps_[number].file].unit; }
    /// The mean over each cell; NaN for no data.
    [[nodiscard]] std::vector<float> read(std::size_t number, const Cells& cells,
                                          Sampling sampling = Sampling::mean) const;
    [[nodiscard]] std::unique_ptr<Sampler> sampler(std::size_t number) const;

private:
    struct File {
        Source source;
        std::string unit;
        bool has_time = false;
    };
    struct Map {
        std::size_t file, band;
    };
    std::vector<Day> add_file(const Source& source, bool takes_middle_of_bounds);

    std::vector<File> files_;
    std::vector<Map> maps_;
    std::multimap<Day, std::size_t> days_;
    mutable std::shared_ptr<NetcdfFile> open_;  ///< the one read last
};

}  // namespace peatvox
