#pragma once

#include <map>
#include <memory>
#include <vector>

#include "base/dates.hpp"
#include "io/maps/aligned_map.hpp"

namespace peatvox {

/// Maps in time: a netCDF variable with a time axis, or IDF files with the date in their names.
class MapStack {
public:
    explicit MapStack(const Source& source);

    /// Ascending, with the number of each day's map.
    [[nodiscard]] const std::multimap<Day, std::size_t>& days() const { return days_; }
    [[nodiscard]] const std::string& unit() const { return unit_; }
    /// The mean over each cell; NaN for no data.
    [[nodiscard]] std::vector<float> read(std::size_t number, const Cells& cells,
                                          Sampling sampling = Sampling::mean) const;

private:
    std::shared_ptr<NetcdfFile> file_;
    const NetcdfVariable* variable_ = nullptr;
    std::vector<std::string> paths_;
    std::multimap<Day, std::size_t> days_;
    std::string unit_;
};

}  // namespace peatvox
