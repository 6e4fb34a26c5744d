#include "io/maps/region_shapes.hpp"

#include <fmt/core.h>
#include <gdal_alg.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <filesystem>

#include "io/maps/vector_layer.hpp"

namespace peatvox {
namespace {

template <class Visit>
void for_each_named_polygon(VectorLayer& layer, Visit visit) {
    const int field = layer.field(FieldUse::names);
    layer.for_each_part(2, [&](const OGRFeature& feature, std::unique_ptr<OGRGeometry> shape) {
        if (const std::string name = layer.name(feature, field); !name.empty()) visit(name, std::move(shape));
    });
}

void add_rings(const OGRGeometry& shape, std::vector<Rings>& found) {
    if (wkbFlatten(shape.getGeometryType()) == wkbPolygon) {
        if (shape.IsEmpty() == 0) found.push_back(rings_of(*shape.toPolygon()));
    } else if (OGR_GT_IsSubClassOf(shape.getGeometryType(), wkbGeometryCollection) != 0) {
        for (const OGRGeometry* part : *shape.toGeometryCollection()) add_rings(*part, found);
    }
}

}  // namespace

RegionShapes::RegionShapes(const Source& source, const Box& near, Reporter& reporter) {
    VectorLayer layer(source, grid_over(near, {}, 100));
    std::map<std::string, std::size_t> codes;
    std::vector<MapPolygon> shapes;
    for_each_named_polygon(layer, [&](const std::string& name, std::unique_ptr<OGRGeometry> shape) {
        if (codes.try_emplace(name, names.size()).second) names.push_back(name);
        extent = around_both(extent, shapes.emplace_back(std::move(shape), static_cast<double>(codes[name])).box());
    });
    if (!layer.empty_choice.empty()) throw InputError(layer.empty_choice);
    if (names.empty())
        throw InputError(fmt::format(
            "{}: {} has no named polygon in {} (RD), and covers {}. Check its field, extent and coordinate system.",
            source.place, source.path, box_text(near), layer.extent));
    reporter.warn_of(layer.warnings);
    if (const double removed_m2 = remove_overlaps(shapes); removed_m2 >= 1)
        reporter.warn(fmt::format(
            "{}: the polygons of {} overlap on {:.4g} ha. That land counts once, for the later one in the file.",
            source.place, source.path, removed_m2 / 1e4));
    areas_ha.resize(names.size());
    for (const MapPolygon& shape : shapes) {
        const auto code = static_cast<std::uint32_t>(shape.value);
        polygons_.emplace_back(code, rings_of(*shape.shape->toPolygon()));
        areas_ha[code] += area_of(polygons_.back().second) / 1e4;
    }
}

std::vector<RegionShapes::Piece> RegionShapes::pieces(const Grid& grid) const {
    std::vector<Piece> parts;
    for (const auto& polygon : polygons_) {
        for_each_overlap(polygon.second, grid, [&](const Overlap& part) {
            constexpr double least_share = 1e-7;
            if (part.share > least_share)
                parts.push_back({static_cast<std::uint32_t>(part.row * grid.columns + part.column), polygon.first,
                                 static_cast<float>(part.share), part.inner});
        });
    }
    std::ranges::stable_sort(parts, [](const Piece& a, const Piece& b) {
        return std::tie(a.index, a.code, b.share) < std::tie(b.index, b.code, a.share);
    });
    std::vector<Piece> joined;
    for (auto part = parts.begin(); part != parts.end();) {
        const std::ptrdiff_t start = std::ssize(joined);
        double all = 0;
        for (const std::uint32_t index = part->index; part != parts.end() && part->index == index; ++part) {
            const bool is_same = std::ssize(joined) > start && joined.back().code == part->code;
            is_same ? void(joined.back().share += part->share) : joined.push_back(*part);
            all += part->share;
        }
        std::stable_sort(joined.begin() + start, joined.end(),
                         [](const Piece& a, const Piece& b) { return a.share > b.share; });
        for (auto piece = joined.begin() + start; piece != joined.end() && all > 1; ++piece)
            piece->share = static_cast<float>(piece->share / all);
    }
    return joined;
}

bool has_polygons(const Source& source) {
    return source.otherwise.empty() && std::filesystem::exists(source.path) && !open_raster(source);
}

std::map<std::string, std::vector<Rings>> polygons_by_name(const Source& source, const Grid& near) {
    VectorLayer layer(source, near);
    std::map<std::string, std::vector<Rings>> found;
    for_each_named_polygon(
        layer, [&](const std::string& name, std::unique_ptr<OGRGeometry> shape) { add_rings(*shape, found[name]); });
    return found;
}

std::map<std::string, std::vector<Rings>> outlines_of_cells(
    const Cells& cells, const std::vector<std::string>& names,
    const std::function<std::uint32_t(std::size_t)>& number_of) {
    start_gdal();
    const Grid& grid = cells.grid();
    const GDALDatasetUniquePtr image(
        GetGDALDriverManager()->GetDriverByName("MEM")->Create("", grid.columns, grid.rows, 1, GDT_Int32, nullptr));
    std::array<double, 6> transform{grid.west_m, grid.cell_m, 0, grid.south_m, 0, grid.cell_m};
    image->SetGeoTransform(transform.data());
    GDALRasterBand& band = *image->GetRasterBand(1);
    band.SetNoDataValue(-1);
    std::vector<std::int32_t> numbers(grid.columns);
    bool is_done = true;
    for (int row = 0; row < grid.rows; ++row) {
        for (int column = 0; column < grid.columns; ++column) {
            const std::uint32_t cell = cells.at(column, row);
            numbers[column] = static_cast<std::int32_t>(cell == Cells::none ? cell : number_of(cell));
        }
        is_done &= band.RasterIO(GF_Write, 0, row, grid.columns, 1, numbers.data(), grid.columns, 1, GDT_Int32, 0, 0,
                                 nullptr) == CE_None;
    }
    GDALDriver* in_memory = GetGDALDriverManager()->GetDriverByName("Memory");
    const GDALDatasetUniquePtr shapes(
        (in_memory != nullptr ? in_memory : image->GetDriver())->Create("", 0, 0, 0, GDT_Unknown, nullptr));
    OGRLayer& layer = *shapes->CreateLayer("outlines");
    OGRFieldDefn field("number", OFTInteger);
    layer.CreateField(&field);
    if (!is_done ||
        GDALPolygonize(&band, band.GetMaskBand(), OGRLayer::ToHandle(&layer), 0, nullptr, nullptr, nullptr) != CE_None)
        throw std::runtime_error(fmt::format("cannot outline the regions: {}", CPLGetLastErrorMsg()));
    std::map<std::string, std::vector<Rings>> found;
    for (const auto& feature : layer)
        add_rings(*feature->GetGeometryRef(), found[names[feature->GetFieldAsInteger(0)]]);
    return found;
}

}  // namespace peatvox
