#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/text.hpp"
#include "io/maps/dataset_files.hpp"
#include "io/maps/gdal_support.hpp"
#include "io/maps/raster.hpp"

namespace peatvox {
namespace {

std::string band_item(GDALRasterBand& band, const char* name, const char* domain = nullptr) {
    const char* value = band.GetMetadataItem(name, domain);
    return value == nullptr ? "" : value;
}

/// By its number or its description, unless there is only one.
GDALRasterBand& chosen_band(GDALDataset& dataset, const Source& source) {
    if (source.band < 0 || source.band > dataset.GetRasterCount()) {
        throw InputError(fmt::format("{} asks for band {}, but {} has {}. Bands count from 1.", source.place,
                                     source.band, source.path, dataset.GetRasterCount()));
    }
    std::vector<GDALRasterBand*> fitting;
    std::vector<std::string> names;
    for (int number = 1; number <= dataset.GetRasterCount(); ++number) {
        GDALRasterBand* band = dataset.GetRasterBand(number);
        if (band->GetColorInterpretation() == GCI_AlphaBand && number != source.band) continue;
        const std::string name = band->GetDescription();
        names.push_back(name.empty() ? std::to_string(number) : fmt::format("{} {}", number, in_quotes(name)));
        const bool is_named = source.variable.empty() || name_key(name) == name_key(source.variable) ||
                              (name.empty() && (source.band > 0 || dataset.GetRasterCount() == 1));
        if (is_named && (source.band == 0 || source.band == number)) fitting.push_back(band);
    }
    if (fitting.size() == 1) return *fitting.front();
    throw InputError(
        fmt::format("{}: {} has the bands {}. Choose one with band = its number, or variable = its description.",
                    source.place, source.path, fmt::join(names, ", ")));
}

class GdalRaster final : public Raster {
public:
    GdalRaster(GDALDatasetUniquePtr dataset, const Source& source)
        : dataset_(std::move(dataset)), band_(chosen_band(*dataset_, source)), tiles_(*dataset_) {
        path = source.path;
        if (dataset_->GetGeoTransform(transform.data()) != CE_None) {
            throw InputError(path + (dataset_->GetGCPCount() > 0
                                         ? ": the raster is placed by control points alone. Warp it onto a grid."
                                         : ": the raster is not georeferenced. Save it with its coordinates."));
        }
        if (GDALDataTypeIsComplex(band_.GetRasterDataType()) != 0)
            throw InputError(path + ": holds complex numbers. Save the part that is meant.");
        width = dataset_->GetRasterXSize();
        height = dataset_->GetRasterYSize();
        crs = dataset_->GetProjectionRef();
        unit = band_item(band_, "units").empty() || *band_.GetUnitType() != 0 ? band_.GetUnitType()
                                                                              : band_item(band_, "units");
        has_signed_bytes_ = band_item(band_, "PIXELTYPE", "IMAGE_STRUCTURE") == "SIGNEDBYTE";
        if ((band_.GetMaskFlags() & (GMF_ALL_VALID | GMF_NODATA)) == 0 ||
            band_.GetMaskFlags() == (GMF_NODATA | GMF_PER_DATASET))
            masks_.push_back(band_.GetMaskBand());
        // GDAL takes an alpha band for a mask only with some types and numbers of bands.
        for (GDALRasterBand* other : dataset_->GetBands()) {
            if (other != &band_ && other->GetColorInterpretation() == GCI_AlphaBand) masks_.push_back(other);
        }
    }

    void read(const Window& window, std::vector<double>& values) override {
        tiles_.note_within(window.column, window.row, window.width, window.height);
        fetch(band_, window, values);
        int has_no_data = 0;
        double no_data = band_.GetNoDataValue(&has_no_data);
        const double scale = band_.GetScale();
        const double offset = band_.GetOffset();
        const bool may_hold_usual_marks = has_no_data == 0 || (scale == 1 && offset == 0);
        if (has_no_data == 0 || !(std::abs(no_data) < 1e18)) no_data = NAN;
        if (band_.GetRasterDataType() == GDT_Float32) no_data = static_cast<float>(no_data);
        const double type_lowest = band_.GetRasterDataType() == GDT_Int16 ? -32768 : -2147483648.0;
        for (double& value : values) {
            const double number = has_signed_bytes_ && value > 127 ? value - 256 : value;
            const bool is_missing = value == no_data || number == no_data ||
                                    (may_hold_usual_marks && (number == type_lowest || is_usual_no_data(number)));
            value = is_missing ? NAN : number * scale + offset;
        }
        for (GDALRasterBand* mask : masks_) {
            fetch(*mask, window, mask_values_);
            for (std::size_t index = 0; index < values.size(); ++index)
                values[index] = mask_values_[index] > 0 ? values[index] : NAN;
        }
    }

private:
    void fetch(GDALRasterBand& band, const Window& window, std::vector<double>& values) const {
        values.resize(static_cast<std::size_t>(window.width) * window.height);
        if (band.RasterIO(GF_Read, window.column, window.row, window.width, window.height, values.data(), window.width,
                          window.height, GDT_Float64, 0, 0, nullptr) != CE_None) {
            throw InputError(
                fmt::format("{}: the raster is damaged ({}). Copy or download it again.", path, CPLGetLastErrorMsg()));
        }
    }

    GDALDatasetUniquePtr dataset_;
    GDALRasterBand& band_;
    VirtualTiles tiles_;
    std::vector<GDALRasterBand*> masks_;
    std::vector<double> mask_values_;
    bool has_signed_bytes_ = false;
};

/// The rasters of a file that holds several, or of a GeoPackage, by name. An empty address means the file itself.
std::vector<std::pair<std::string, std::string>> named_rasters(GDALDataset& dataset) {
    std::vector<std::pair<std::string, std::string>> rasters;
    const CPLStringList listed(dataset.GetMetadata("SUBDATASETS"), FALSE);
    for (int number = 1; const char* found = listed.FetchNameValue(fmt::format("SUBDATASET_{}_NAME", number).c_str());
         ++number) {
        const std::vector<std::string> parts = split(found, ':');
        rasters.emplace_back(parts.front() == "GTIFF_DIR" ? parts[1] : parts.back(), found);
    }
    if (const char* table = dataset.GetMetadataItem("IDENTIFIER"); rasters.empty() && table != nullptr)
        rasters.emplace_back(table, "");
    return rasters;
}

std::vector<std::string> vector_layer_names(const std::string& path) {
    std::vector<std::string> names;
    if (const GDALDatasetUniquePtr dataset = open_dataset(path, GDAL_OF_VECTOR)) {
        for (OGRLayer* layer : dataset->GetLayers()) {
            if (layer->GetGeomType() != wkbNone) names.emplace_back(layer->GetName());
        }
    }
    return names;
}

}  // namespace

std::unique_ptr<Raster> open_gdal_raster(const Source& source) {
    GDALDatasetUniquePtr dataset = open_dataset(source.path, GDAL_OF_RASTER);
    if (!dataset) return nullptr;
    const auto rasters = named_rasters(*dataset);
    if (dataset->GetRasterCount() == 0 && rasters.empty()) return nullptr;
    std::vector<std::string> names = vector_layer_names(source.path);
    const bool has_filter = !(source.where + source.sql).empty();
    if (!names.empty() && (source.layer.empty() ? has_filter || !source.field.empty()
                                                : std::ranges::count(names, lower_case(source.layer), lower_case) > 0))
        return nullptr;
    if (has_filter)
        throw InputError(fmt::format("{}: {} is a raster, and where and sql choose among polygons. Remove them.",
                                     source.place, source.path));
    if (names.empty() && rasters.size() <= 1 && dataset->GetRasterCount() > 0 && source.layer.empty())
        return std::make_unique<GdalRaster>(std::move(dataset), source);

    Source inner = source;
    const std::string wanted = source.layer.empty() ? std::exchange(inner.variable, "") : source.layer;
    for (const auto& [name, address] : rasters) {
        names.push_back(name);
        if (name_key(name) != name_key(wanted)) continue;
        if (!address.empty()) dataset = open_dataset(address, GDAL_OF_RASTER);
        if (dataset && dataset->GetRasterCount() > 0) return std::make_unique<GdalRaster>(std::move(dataset), inner);
    }
    throw InputError(names.empty() ? fmt::format("{}: {} has no layers. Choose a band with band or variable.",
                                                 source.place, source.path)
                                   : fmt::format("{}: {} has the layers: {}. Name one with layer = \"...\".",
                                                 source.place, source.path, fmt::join(names, ", ")));
}

}  // namespace peatvox
