#include "io/maps/region_shapes.hpp"

#include <fmt/core.h>
#include <gdal_alg.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <filesystem>

#include "base/text.hpp"
#include "io/files/encoding.hpp"
#include "io/maps/box_index.hpp"
#include "io/maps/vector_layer.hpp"

namespace peatvox {
namespace {

template <class Visit>
void for_each_named_polygon(VectorLayer& layer, Visit visit) {
    const int field = layer.field(FieldUse::names);
    layer.for_each_part(2, [&](const OGRFeature& feature, std::unique_ptr<OGRGeometry> shape) {
        const std::string name(trimmed(as_utf8(feature.GetFieldAsString(field))));
        if (!name.empty()) visit(name, std::move(shape));
    });
}

double surface_m2(OGRGeometry& shape) {
    return shape.getDimension() == 2 ? OGR_G_Area(OGRGeometry::ToHandle(&shape)) : 0;
}

/// Takes from each polygon what later ones cover, and returns that area.
double remove_overlaps(std::vector<MapPolygon>& polygons) {
    const BoxIndex index(boxes_of(polygons));
    double removed_m2 = 0;
    for (std::size_t number = 0; number < polygons.size(); ++number) {
        MapPolygon& own = polygons[number];
        for (const std::size_t later : index.meeting(own.box())) {
            const Box shared = intersection(own.box(), polygons[later].box());
            if (later <= number || (shared[2] - shared[0]) * (shared[3] - shared[1]) < 1e-3) continue;
            std::unique_ptr<OGRGeometry> rest(own.shape->Difference(polygons[later].shape.get()));
            if (!rest) continue;
            removed_m2 += surface_m2(*own.shape) - surface_m2(*rest);
            own.shape = std::move(rest);
        }
    }
    return removed_m2;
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
        if (OGRGeometry* mended = shape->IsValid() == 0 ? shape->MakeValid() : nullptr) shape.reset(mended);
        MapPolygon& added = shapes.emplace_back(MapPolygon{std::move(shape), {}, static_cast<double>(codes[name])});
        added.shape->getEnvelope(&added.envelope);
        extent = around_both(extent, added.box());
    });
    if (names.empty())
        throw InputError(fmt::format(
            "{}: {} has no named polygon in {} (RD), and covers {}. Check its field, extent and coordinate system.",
            source.place, source.path, box_text(near), layer.extent));
    for (const std::string& warning : layer.warnings) reporter.warn(warning);
    if (const double removed_m2 = remove_overlaps(shapes); removed_m2 >= 1)
        reporter.warn(fmt::format(
            "{}: the polygons of {} overlap on {:.4g} ha. That land counts once, for the later one in the file.",
            source.place, source.path, removed_m2 / 1e4));
    areas_ha.resize(names.size());
    for (const MapPolygon& shape : shapes) {
        const auto code = static_cast<std::uint32_t>(shape.value);
        areas_ha[code] += surface_m2(*shape.shape) / 1e4;
        std::vector<Rings> parts;
        add_rings(*shape.shape, parts);
        for (Rings& part : parts) polygons_.emplace_back(code, std::move(part));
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
    const auto is_before = [](const Piece& a, const Piece& b) {
        return std::tie(a.index, b.share, a.code) < std::tie(b.index, a.share, b.code);
    };
    std::ranges::stable_sort(parts, is_before);
    std::vector<Piece> joined;
    for (auto first = parts.begin(); first != parts.end();) {
        const std::ptrdiff_t start = std::ssize(joined);
        float all = 0;
        for (const std::uint32_t index = first->index; first != parts.end() && first->index == index; ++first) {
            const auto same = std::find_if(joined.begin() + start, joined.end(),
                                           [&](const Piece& piece) { return piece.code == first->code; });
            same == joined.end() ? joined.push_back(*first) : void(same->share += first->share);
            all += first->share;
        }
        std::sort(joined.begin() + start, joined.end(), is_before);
        for (auto piece = joined.begin() + start; piece != joined.end() && all > 1; ++piece) piece->share /= all;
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
