#pragma once

#include <gdal_priv.h>
#include <ogr_spatialref.h>

#include <memory>
#include <string>

namespace peatvox {

/// Registers the drivers once, and keeps GDAL's own messages off the terminal.
void start_gdal();
OGRSpatialReference rd_new();

/// Null when no transformation is needed: the system is RD already, or is not stated.
std::unique_ptr<OGRCoordinateTransformation> transformation(const OGRSpatialReference* other, bool to_rd,
                                                            const std::string& path);

/// Looks inside a zip. Null when GDAL cannot open the file as this kind (GDAL_OF_RASTER or GDAL_OF_VECTOR).
GDALDatasetUniquePtr open_dataset(const std::string& path, unsigned kind);

}  // namespace peatvox
