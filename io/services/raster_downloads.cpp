// Ground level, GHG and GLG, and GeoTOP.
#include <fmt/format.h>
#include <gdal_utils.h>

#include <cmath>
#include <filesystem>
#include <limits>

#include "io/files/checksum.hpp"
#include "io/files/output_folder.hpp"
#include "io/services/downloads.hpp"
#include "io/services/layer_file.hpp"
#include "io/subsurface/geotop_writer.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;

GDALDatasetUniquePtr open_tiff(const std::string& path) {
    start_gdal();
    constexpr std::array<const char*, 2> drivers{"GTiff", nullptr};  // a VRT could name any file or host
    return GDALDatasetUniquePtr(GDALDataset::Open(path.c_str(), GDAL_OF_RASTER | GDAL_OF_READONLY, drivers.data()));
}

void check_whole_tiff(const std::string& path, const std::string& address) {
    const GDALDatasetUniquePtr tiff = open_tiff(path);
    std::array<double, 6> transform{};
    bool is_whole = tiff && tiff->GetRasterCount() > 0 && tiff->GetGeoTransform(transform.data()) == CE_None;
    std::vector<float> row(is_whole ? tiff->GetRasterXSize() : 0);
    const int width = static_cast<int>(row.size());
    for (int at = 0; is_whole && at < tiff->GetRasterYSize(); ++at)
        is_whole = tiff->GetRasterBand(1)->RasterIO(GF_Read, 0, at, width, 1, row.data(), width, 1, GDT_Float32, 0, 0,
                                                    nullptr) == CE_None;
    if (!is_whole)
        throw ServiceError(host_of(address) + " sends a raster that is cut off or damaged.",
                           ServiceError::Kind::passing);
    if (tiff->GetRasterBand(1)->GetScale() != 1 || tiff->GetRasterBand(1)->GetOffset() != 0)
        throw ServiceError(host_of(address) + " sends values with a scale or an offset, which its tiles would lose.");
}

/// A raster on the place's box, which starts without data and is filled from tiles.
class Mosaic {
public:
    Mosaic(const std::string& path, const Box& box, double pixel_m, GDALDataType type, double no_data)
        : path_(path), no_data_(no_data) {
        const OGRSpatialReference crs = rd_new();
        const std::array<const char*, 5> options{"COMPRESS=DEFLATE", "TILED=YES", "BIGTIFF=IF_SAFER",
                                                 type == GDT_Byte ? "PREDICTOR=2" : "PREDICTOR=3", nullptr};
        file_.reset(GetGDALDriverManager()->GetDriverByName("GTiff")->Create(
            path.c_str(), static_cast<int>(std::lround((box[2] - box[0]) / pixel_m)),
            static_cast<int>(std::lround((box[3] - box[1]) / pixel_m)), 1, type, options.data()));
        if (!file_) fail_to_write(path);
        std::array transform{box[0], pixel_m, 0.0, box[3], 0.0, -pixel_m};
        file_->SetGeoTransform(transform.data());
        file_->SetSpatialRef(&crs);
        file_->GetRasterBand(1)->SetNoDataValue(no_data);
    }

    /// Returns whether the tile says what stands for no data. If it does not, that is taken to be `undeclared`.
    bool add(const std::string& tile_path, double undeclared) {
        const GDALDatasetUniquePtr tile = open_tiff(tile_path);
        if (!tile) throw ServiceError(tile_path + " is damaged. Remove it, or add --refresh.");
        int is_declared = 0;
        tile->GetRasterBand(1)->GetNoDataValue(&is_declared);
        CPLStringList words;
        for (const std::string& word : {std::string("-dstnodata"), fmt::format("{}", no_data_)})
            words.AddString(word.c_str());
        if (is_declared == 0) words.AddString("-srcnodata").AddString(fmt::format("{}", undeclared).c_str());
        const std::unique_ptr<GDALWarpAppOptions, decltype(&GDALWarpAppOptionsFree)> options(
            GDALWarpAppOptionsNew(words.List(), nullptr), GDALWarpAppOptionsFree);
        GDALDatasetH source = tile.get();
        if (GDALWarp(nullptr, file_.get(), 1, &source, options.get(), nullptr) == nullptr) fail_to_write(path_);
        return is_declared != 0;
    }

    void close() { close_written(file_, path_); }

private:
    std::string path_;
    double no_data_;
    GDALDatasetUniquePtr file_;
};

/// The files of the coverage's tiles that meet the place. Servers refuse more than 4,000 pixels a side.
std::vector<std::string> coverage_tiles(const Download& job, double pixel_m, bool is_scaled) {
    constexpr int tile_side = 2048;
    std::vector<Grid> tiles = tiles_of(grid_over(job.place.box(), {}, pixel_m), tile_side, tile_side);
    std::erase_if(tiles, [&](const Grid& tile) { return !job.place.meets(tile.box()); });
    fs::create_directories(job.parts_folder);
    std::vector<std::string> paths;
    for (const Grid& tile : tiles) {
        job.client.reporter().step("downloading " + job.service.source,
                                   static_cast<double>(paths.size()) / static_cast<double>(tiles.size()));
        const std::string address =
            coverage_address(job.service, tile.box(), is_scaled ? std::optional(pixel_m) : std::nullopt);
        const std::string& path = paths.emplace_back(fmt::format("{}/{}.tif", job.parts_folder, checksum(address)));
        if (fs::exists(path)) continue;
        job.client.get(address, [&](const std::string& answer) {
            if (!starts_like(FileKind::geotiff, answer)) fail_as_no_data(address, answer);
            write_text_file(path + ".draft", answer);
            check_whole_tiff(path + ".draft", address);
        });
        move_into_place(path + ".draft", path);
    }
    return paths;
}

}  // namespace

std::string coverage_address(const Service& service, const Box& box, std::optional<double> pixel_m) {
    const std::string& x = service.fields.at(0);
    const std::string& y = service.fields.at(1);
    const std::string address = with_query(service.address, {{"service", "WCS"},
                                                             {"version", "2.0.1"},
                                                             {"request", "GetCoverage"},
                                                             {"coverageId", service.layer},
                                                             {"format", "image/tiff"},
                                                             {"subset", fmt::format("{}({},{})", x, box[0], box[2])},
                                                             {"subset", fmt::format("{}({},{})", y, box[1], box[3])}});
    return !pixel_m ? address
                    : with_query(address,
                                 {{"scalesize", fmt::format("{}({:.0f}),{}({:.0f})", x, (box[2] - box[0]) / *pixel_m, y,
                                                            (box[3] - box[1]) / *pixel_m)}});
}

Downloaded download_water_depth(const Download& job) {
    constexpr double pixel_m = 50;
    constexpr double no_data = 255;
    Downloaded done{job.service.address};
    if (job.service.kind == "file")
        done.cached = job.cache.get(done.address, FileKind::geotiff,
                                    [&](const std::string& path) { check_whole_tiff(path, done.address); });
    const std::vector<std::string> tiles =
        done.cached.empty() ? coverage_tiles(job, pixel_m, false) : std::vector{done.cached};
    Mosaic mosaic(job.path, job.place.box(), pixel_m, GDT_Byte, no_data);
    for (const std::string& tile : tiles) mosaic.add(tile, no_data);
    mosaic.close();
    return done;
}

Downloaded download_ground_level(const Download& job) {
    // The server picks single pixels, so each cell needs many.
    const double pixel_m = job.place.box_km2() <= 500 ? 5 : 25;
    const double megabytes = 4 * job.place.box_km2() / pixel_m / pixel_m;
    job.client.reporter().note(fmt::format("downloading the ground level (up to {:.0f} MB)", std::ceil(megabytes)));
    const std::vector<std::string> tiles = coverage_tiles(job, pixel_m, true);
    Mosaic mosaic(job.path, job.place.box(), pixel_m, GDT_Float32, std::numeric_limits<float>::max());
    Downloaded done{job.service.address};
    // MapServer gives gaps as 0 m NAP unless it is told a value for them.
    for (const std::string& tile : tiles) {
        if (!mosaic.add(tile, 0)) done.remark = "the server names no value for gaps, so exactly 0 m NAP counts as one";
    }
    mosaic.close();
    return done;
}

void check_opendap(const std::string& address, HttpClient& client) {
    client.get(address + ".dds", [&](const std::string& answer) {
        if (!answer.starts_with("Dataset")) fail_as_no_data(address, answer);
    });
}

Downloaded download_geotop(const Download& job) {
    const std::string& address = job.service.address;
    check_opendap(address, job.client);
    constexpr double megabytes_per_km2 = 0.19;  // three variables of 313 shorts a column
    job.client.reporter().note(
        fmt::format("downloading GeoTOP (up to {:.0f} MB)", std::ceil(megabytes_per_km2 * job.place.box_km2())));
    try {
        fetch_geotop({.url = job.client.mirrored(address),
                      .box = job.place.box(),
                      .path = job.path,
                      .retries = job.client.options().retries,
                      .is_forced = true},
                     job.client.reporter());
    } catch (const std::runtime_error& error) {
        if (dynamic_cast<const Interrupted*>(&error) != nullptr ||
            std::string_view(error.what()).starts_with("cannot write"))
            throw;
        throw ServiceError(plain_line(error.what(), 600), ServiceError::Kind::passing);
    }
    return {address};
}

}  // namespace peatvox
