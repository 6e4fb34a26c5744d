// Writes GeoTOP's netCDF form, and fetches extracts into it.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "base/diagnostics.hpp"
#include "base/grid.hpp"

namespace peatvox {

/// Fills one variable's voxels of a tile, ordered (x, y, z from the bottom). They come set to no data.
/// `values[variable]` has room for `geotop_tile_side` columns each way. Called from several threads.
using TileFiller = std::function<void(const Grid& tile, std::span<std::vector<short>> values)>;
inline constexpr int geotop_tile_side = 32;

/// GeoTOP's netCDF as TNO serves it: shorts ordered (x, y, z), placed by their lower corners.
void write_geotop(const std::string& path, const std::string& title, const Grid& grid, double bottom_m, int levels,
                  const std::vector<std::string>& variables, const TileFiller& fill, Reporter& reporter);

struct FetchRequest {
    std::string url = "https://dinodata.nl/opendap/GeoTOP/geotop.nc";
    Box box{};
    std::string path;
    std::vector<std::string> variables{"lithok", "strat", "kans_1"};
    int retries = 5;
    bool is_forced = false;  ///< it may replace a file that is no earlier download
};

/// Downloads over OPeNDAP in tiles, which wait in a folder beside the file so that a second call goes on from there.
void fetch_geotop(const FetchRequest& request, Reporter& reporter);

}  // namespace peatvox
