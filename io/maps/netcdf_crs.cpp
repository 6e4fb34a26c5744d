#include "io/maps/netcdf_crs.hpp"

#include <fmt/format.h>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/maps/gdal_support.hpp"

namespace peatvox {
namespace {

/// In one of the attributes that programs use for it. A null variable means the file.
std::string stated_crs(const NetcdfFile& file, const NetcdfVariable* holder) {
    for (const char* name : {"crs_wkt", "spatial_ref", "esri_pe_string", "epsg_code", "EPSG_code", "epsg", "proj4",
                             "proj4_params", "crs"}) {
        const std::string text = file.text_attribute(holder, name);
        if (!text.empty()) return parse_number(text) ? "EPSG:" + text : text;
        for (const double code : file.number_attributes(holder, name)) return fmt::format("EPSG:{}", code);
    }
    return "";
}

}  // namespace

std::string netcdf_crs(const NetcdfFile& file, const NetcdfVariable& variable) {
    for (const double angle : file.number_attributes(nullptr, "angrot")) {
        if (angle != 0)
            throw InputError(file.path() +
                             ": its grid is rotated (angrot). Save the map on a grid that runs north and east.");
    }
    const NetcdfVariable* mapping = file.find(split(file.text_attribute(&variable, "grid_mapping"), ':').front());
    if (mapping == nullptr) mapping = file.find("spatial_ref|crs");
    const auto x = variable.axis(x_spellings);
    const NetcdfVariable* along = x ? file.find(variable.dimensions[*x]) : nullptr;
    const bool has_cf_mapping = mapping != nullptr && !file.text_attribute(mapping, "grid_mapping_name").empty();

    start_gdal();
    OGRSpatialReference crs;
    std::string text = mapping == nullptr ? "" : stated_crs(file, mapping);
    for (const NetcdfVariable* holder : {&variable, along, static_cast<const NetcdfVariable*>(nullptr)}) {
        if (text.empty() && !has_cf_mapping) text = stated_crs(file, holder);
    }
    if (!text.empty()) {
        crs.SetFromUserInput(text.c_str(), OGRSpatialReference::SET_FROM_USER_INPUT_LIMITATIONS_get());
    } else if (has_cf_mapping) {
        text = file.text_attribute(mapping, "grid_mapping_name");
        const auto dataset = open_dataset(fmt::format("NETCDF:\"{}\":{}", file.path(), variable.name), GDAL_OF_RASTER);
        if (dataset && dataset->GetSpatialRef() != nullptr) crs = *dataset->GetSpatialRef();
    } else if (!file.is_in_degrees(variable)) {
        return "";
    }
    if (file.is_in_degrees(variable) && crs.IsGeographic() == 0 && (text.empty() || text == "latitude_longitude"))
        crs.SetWellKnownGeogCS("WGS84");
    if (crs.IsEmpty())
        throw InputError(
            fmt::format("{}: the coordinate system {} of {} is not understood. Save it in RD (EPSG:28992).",
                        file.path(), in_quotes(text), variable.name));
    if (crs.IsProjected() != 0 && along != nullptr && !file.text_attribute(along, "units").empty())
        crs.SetLinearUnitsAndUpdateParameters(SRS_UL_METER, 1);
    char* wkt = nullptr;
    const std::array<const char*, 2> options{"FORMAT=WKT2", nullptr};
    crs.exportToWkt(&wkt, options.data());
    text = wkt;
    CPLFree(wkt);
    return text;
}

void require_rd(const NetcdfFile& file, const NetcdfVariable& variable) {
    const std::string wkt = netcdf_crs(file, variable);
    const OGRSpatialReference crs(wkt.c_str());
    if (transformation(&crs, true, file.path()))
        throw InputError(fmt::format("{}: is in {}, but voxels and layers must be in RD (EPSG:28992). Save it so.",
                                     file.path(), in_quotes(crs.GetName())));
}

}  // namespace peatvox
