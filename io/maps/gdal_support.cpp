#include "io/maps/gdal_support.hpp"

#include <fmt/format.h>

#include <cmath>
#include <mutex>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/files/bundled_data.hpp"
#include "io/files/opened_files.hpp"
#include "io/maps/dataset_files.hpp"

namespace peatvox {
namespace {

/// By its parameters, because shapefiles and ASCII grids describe RD without its EPSG code.
bool is_rd(const OGRSpatialReference& crs) {
    return crs.IsProjected() != 0 && std::abs(crs.GetProjParm(SRS_PP_FALSE_EASTING) - 155000) < 1 &&
           std::abs(crs.GetProjParm(SRS_PP_FALSE_NORTHING) - 463000) < 1 && crs.GetLinearUnits() == 1;
}

/// Readers that work at the same time add up.
void claim_block_cache(std::int64_t more_bytes) {
    constexpr std::int64_t usual_bytes = 256 << 20;
    static std::mutex mutex;
    static std::int64_t claimed_bytes = 0;
    const std::lock_guard guard(mutex);
    claimed_bytes += more_bytes;
    if (CPLGetConfigOption("GDAL_CACHEMAX", nullptr) == nullptr)
        GDALSetCacheMax64(claimed_bytes > 0 ? claimed_bytes : usual_bytes);
}

std::string inside_zip(const std::string& path) {
    const std::string archive = "/vsizip/{" + path + "}";
    const CPLStringList names(VSIReadDirRecursive(archive.c_str()));
    std::vector<std::string> maps;
    for (int index = 0; index < names.size(); ++index) {
        const std::string ending = lower_case(CPLGetExtension(names[index]));
        const bool is_map = ending == "shp" || ending == "gpkg" || ending == "tif" || ending == "tiff" ||
                            ending == "asc" || ending == "geojson" || ending == "gml" || ending == "fgb";
        if (is_map && !std::string_view(names[index]).starts_with("__MACOSX"))
            maps.push_back(archive + "/" + names[index]);
    }
    return maps.size() == 1 ? maps.front() : archive;
}

/// This goes before PROJ_DATA and the like, which conda or QGIS set for other versions of these libraries.
void use_bundled_data() {
    const std::string proj = bundled_data("proj");
    if (proj.empty()) return;
    OSRSetPROJSearchPaths(std::array<const char*, 2>{proj.c_str(), nullptr}.data());
    CPLSetConfigOption("GDAL_DATA", bundled_data("gdal").c_str());
    CPLSetConfigOption("GDAL_DRIVER_PATH", "disable");
}

}  // namespace

void start_gdal() {
    static std::once_flag once;
    std::call_once(once, [] {
        CPLSetErrorHandler(CPLQuietErrorHandler);
        use_bundled_data();
        GDALAllRegister();
        // Nothing is written beside an input or fetched for it. BGT's GML is CityGML, but flat, and an object may have
        // a line beside its polygon. GDAL would remember a gzip file by its name alone, and misread one that has
        // changed.
        for (const auto& [option, value] : {std::pair{"CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO"},
                                            {"CPL_VSIL_GZIP_SAVE_INFO", "NO"},
                                            {"GML_DOWNLOAD_WFS_SCHEMA", "NO"},
                                            {"GML_SRS_DIMENSION_IF_MISSING", "2"},
                                            {"GML_FETCH_ALL_GEOMETRIES", "YES"}}) {
            if (CPLGetConfigOption(option, nullptr) == nullptr) CPLSetConfigOption(option, value);
        }
        claim_block_cache(0);
    });
}

BlockCacheSize::BlockCacheSize(std::size_t bytes) : bytes_(bytes) {
    claim_block_cache(static_cast<std::int64_t>(bytes_));
}

BlockCacheSize::~BlockCacheSize() {
    claim_block_cache(-static_cast<std::int64_t>(bytes_));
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
    // CF's attributes give an ellipsoid but no datum. PROJ would then skip the shift to RD's, of some 100 m.
    constexpr double bessel_radius_m = 6377397.155;
    std::array<double, 7> shift{};
    const std::string datum = lower_case(crs.GetAttrValue("DATUM") == nullptr ? "" : crs.GetAttrValue("DATUM"));
    const bool is_unnamed = datum.starts_with("un") || datum.starts_with("d_un") || datum.starts_with("not");
    if (is_unnamed && crs.GetTOWGS84(shift.data()) != OGRERR_NONE && std::abs(crs.GetSemiMajor() - bessel_radius_m) > 1)
        crs.SetTOWGS84(0, 0, 0);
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
    note_opened_map(path);
    const std::string name = lower_case(path).ends_with(".zip")  ? inside_zip(path)
                             : lower_case(path).ends_with(".gz") ? "/vsigzip/" + path
                                                                 : path;
    constexpr std::array<const char*, 3> options{"@WRITE_GFS=NO", "@DOWNLOAD_SCHEMA=NO", nullptr};
    GDALDatasetUniquePtr dataset(GDALDataset::Open(name.c_str(), kind | GDAL_OF_READONLY, nullptr, options.data()));
    if (dataset) note_files_of(*dataset);
    return dataset;
}

std::optional<Point> rd_of_degrees(Point point) {
    OGRSpatialReference degrees;
    degrees.SetWellKnownGeogCS("WGS84");
    if (transformation(&degrees, true, "degrees")->Transform(1, &point.x_m, &point.y_m) == 0) return std::nullopt;
    return point;
}

bool is_rd_called_degrees(const OGRSpatialReference* crs, const Box& box) {
    return crs != nullptr && crs->IsGeographic() != 0 && box[0] > -50'000 && box[2] < 350'000 && box[1] > 250'000 &&
           box[3] < 700'000;
}

}  // namespace peatvox
