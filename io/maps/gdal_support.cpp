#include "io/maps/gdal_support.hpp"

#include <fmt/format.h>

#include <cmath>
#include <mutex>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace peatvox {
namespace {

/// By its parameters, because shapefiles and ASCII grids describe RD without its EPSG code.
bool is_rd(const OGRSpatialReference& crs) {
    return crs.IsProjected() != 0 && std::abs(crs.GetProjParm(SRS_PP_FALSE_EASTING) - 155000) < 1 &&
           std::abs(crs.GetProjParm(SRS_PP_FALSE_NORTHING) - 463000) < 1 && crs.GetLinearUnits() == 1;
}

std::string inside_zip(const std::string& path) {
    const std::string archive = "/vsizip/{" + path + "}";
    const CPLStringList names(VSIReadDirRecursive(archive.c_str()));
    std::vector<std::string> maps;
    for (int index = 0; index < names.size(); ++index) {
        const std::string ending = lower_case(CPLGetExtension(names[index]));
        const bool is_map = ending == "shp" || ending == "gpkg" || ending == "tif" || ending == "tiff" ||
                            ending == "asc" || ending == "geojson";
        if (is_map && !std::string_view(names[index]).starts_with("__MACOSX"))
            maps.push_back(archive + "/" + names[index]);
    }
    return maps.size() == 1 ? maps.front() : archive;
}

}  // namespace

void start_gdal() {
    static std::once_flag once;
    std::call_once(once, [] {
        CPLSetErrorHandler(CPLQuietErrorHandler);
        GDALAllRegister();
        if (CPLGetConfigOption("GDAL_CACHEMAX", nullptr) == nullptr) GDALSetCacheMax64(256 << 20);
    });
}

OGRSpatialReference rd_new() {
    start_gdal();
    OGRSpatialReference crs;
    if (crs.importFromEPSG(28992) != OGRERR_NONE)
        throw std::runtime_error("PROJ does not know EPSG:28992. Install its data (proj-data).");
    crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    return crs;
}

std::unique_ptr<OGRCoordinateTransformation> transformation(const OGRSpatialReference* other, bool to_rd,
                                                            const std::string& path) {
    if (other == nullptr || other->IsEmpty() || other->IsLocal() != 0 || is_rd(*other)) return nullptr;
    if (other->GetName() != nullptr && lower_case(other->GetName()).starts_with("undefined")) return nullptr;
    OGRSpatialReference crs(*other);
    crs.SetAxisMappingStrategy(OAMS_TRADITIONAL_GIS_ORDER);
    const OGRSpatialReference rd = rd_new();
    std::unique_ptr<OGRCoordinateTransformation> found(to_rd ? OGRCreateCoordinateTransformation(&crs, &rd)
                                                             : OGRCreateCoordinateTransformation(&rd, &crs));
    if (!found)
        throw InputError(
            fmt::format("{}: its coordinate system cannot be turned into RD. Save it in EPSG:28992.", path));
    return found;
}

GDALDatasetUniquePtr open_dataset(const std::string& path, unsigned kind) {
    start_gdal();
    const std::string name = lower_case(path).ends_with(".zip") ? inside_zip(path) : path;
    return GDALDatasetUniquePtr(GDALDataset::Open(name.c_str(), kind | GDAL_OF_READONLY));
}

}  // namespace peatvox
