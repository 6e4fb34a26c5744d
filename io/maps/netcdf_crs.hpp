// The coordinate system of a netCDF variable.
#pragma once

#include "io/files/netcdf_file.hpp"

namespace peatvox {

/// The coordinate system of a variable's x and y as NetcdfFile gives them, as WKT. Empty if the file states none.
std::string netcdf_crs(const NetcdfFile& file, const NetcdfVariable& variable);

/// For voxels and layers, which are not resampled.
void require_rd(const NetcdfFile& file, const NetcdfVariable& variable);

}  // namespace peatvox
