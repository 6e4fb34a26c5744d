// How GeoTOP lies in a netCDF file, and tiles of its voxels.
#pragma once

#include <array>

#include "base/grid.hpp"
#include "io/files/netcdf_file.hpp"

namespace peatvox {

/// Where the voxels of a GeoTOP netCDF file lie, whichever way it was saved.
struct GeotopLayout {
    explicit GeotopLayout(const NetcdfFile& file);

    std::array<Axis, 3> axes;  ///< x, y, z
    Grid grid;
    double bottom_m = 0;
};

/// All voxels of a rectangle of columns, of one variable.
class VoxelTile {
public:
    static constexpr short missing = -127;

    /// In the file's own order of axes.
    struct Slab {
        std::array<std::size_t, 3> start, count;
    };

    void read(const NetcdfFile& file, const NetcdfVariable& variable, const GeotopLayout& layout, const Grid& tile);
    /// For values that come another way: says which are wanted, and `take` them then.
    Slab locate(const NetcdfFile& file, const NetcdfVariable& variable, const GeotopLayout& layout, const Grid& tile);
    void take(std::vector<short> values, const Packing& how = {});
    /// Counted from the tile's south-west corner and from the bottom.
    [[nodiscard]] short at(std::ptrdiff_t column, std::ptrdiff_t row, std::ptrdiff_t level) const {
        return values_[origin_ + column * strides_[0] + row * strides_[1] + level * strides_[2]];
    }

private:
    std::vector<short> values_;
    std::ptrdiff_t origin_ = 0;
    std::array<std::ptrdiff_t, 3> strides_{};
};

}  // namespace peatvox
