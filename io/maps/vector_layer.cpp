#include <fmt/format.h>
#include <gdal_alg.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <cmath>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/files/encoding.hpp"
#include "io/maps/gdal_support.hpp"
#include "io/maps/sampler.hpp"

namespace peatvox {
namespace {

/// The features of one layer near a grid, in RD.
class VectorLayer {
public:
    VectorLayer(const Source& source, const Grid& grid)
        : source_(source), dataset_(open_dataset(source.path, GDAL_OF_VECTOR)) {
        if (!dataset_)
            throw InputError(
                fmt::format("{}: {} is not a map that GDAL can read. Save it as GeoTIFF or GeoPackage; a shapefile "
                            "needs its .shx and .dbf.",
                            source.place, source.path));
        std::vector<std::string> names;
        for (OGRLayer* layer : dataset_->GetLayers()) {
            if (layer->GetGeomType() != wkbNone) names.emplace_back(layer->GetName());
        }
        if (!source.layer.empty() || names.size() == 1)
            layer_ = dataset_->GetLayerByName((source.layer.empty() ? names.front() : source.layer).c_str());
        if (layer_ == nullptr)
            throw InputError(fmt::format("{}: {} has the layers: {}. Name one with layer = \"...\".", source.place,
                                         source.path, fmt::join(names, ", ")));
        to_rd_ = transformation(layer_->GetSpatialRef(), true, source.path);
        Box box = grid.box();
        const auto from_rd = transformation(layer_->GetSpatialRef(), false, source.path);
        if (from_rd && from_rd->TransformBounds(box[0] - 1000, box[1] - 1000, box[2] + 1000, box[3] + 1000, &box[0],
                                                &box[1], &box[2], &box[3], 21) == 0)
            return;
        OGREnvelope all;
        if (layer_->GetExtent(&all) == OGRERR_NONE)
            extent = box_text({all.MinX, all.MinY, all.MaxX, all.MaxY}) +
                     (layer_->GetSpatialRef() == nullptr ? " in no stated coordinate system, taken as RD" : "");
        layer_->SetSpatialFilterRect(box[0], box[1], box[2], box[3]);
    }

    /// The named field, or the only one that could be meant.
    [[nodiscard]] int field(FieldUse use) const {
        const OGRFeatureDefn& fields = *layer_->GetLayerDefn();
        std::vector<std::string> names;
        std::vector<int> fitting;
        for (int index = 0; index < fields.GetFieldCount(); ++index) {
            names.emplace_back(fields.GetFieldDefn(index)->GetNameRef());
            const bool is_text = fields.GetFieldDefn(index)->GetType() == OFTString;
            if (source_.field.empty() ? is_text == (use == FieldUse::names) || fields.GetFieldCount() == 1
                                      : lower_case(names.back()) == lower_case(source_.field))
                fitting.push_back(index);
        }
        if (fitting.size() != 1)
            throw InputError(fmt::format("{}: {} has the fields: {}. Name one with field = \"...\".", source_.place,
                                         source_.path, fmt::join(names, ", ")));
        return fitting.front();
    }

    [[nodiscard]] double number(const OGRFeature& feature, int field) const {
        std::string text(trimmed(feature.GetFieldAsString(field)));
        if (text.empty()) return NAN;
        std::ranges::replace(text, ',', '.');
        const auto value = parse_number(text);
        if (!value) fail(feature, fmt::format("has {} where a number belongs. Name a numeric field.", in_quotes(text)));
        return is_usual_no_data(*value) ? NAN : *value;
    }

    [[noreturn]] void fail(const OGRFeature& feature, const std::string& message) const {
        throw InputError(
            fmt::format("{}: feature {} of {} {}", source_.place, feature.GetFID(), source_.path, message));
    }

    /// Calls `visit(feature, part)` for each single line or polygon, which must have this dimension.
    template <class Visit>
    void for_each_part(int dimension, Visit visit) {
        CPLErrorReset();
        for (const auto& feature : *layer_) {
            if (feature->GetGeometryRef() == nullptr) continue;
            std::vector<std::unique_ptr<OGRGeometry>> parts;
            parts.emplace_back(feature->GetGeometryRef()->getLinearGeometry());
            if (!parts.back() || parts.back()->IsEmpty() != 0) continue;
            if (parts.back()->getDimension() != dimension)
                fail(*feature, fmt::format("is a {}, but this map needs {}.", parts.back()->getGeometryName(),
                                           dimension == 1 ? "lines" : "polygons"));
            if (to_rd_ && parts.back()->transform(to_rd_.get()) != OGRERR_NONE)
                fail(*feature, "cannot be turned into RD. Check the layer's coordinate system.");
            while (!parts.empty()) {
                std::unique_ptr<OGRGeometry> part = std::move(parts.back());
                parts.pop_back();
                if (OGR_GT_IsSubClassOf(part->getGeometryType(), wkbGeometryCollection) != 0) {
                    for (const OGRGeometry* inner : *part->toGeometryCollection()) parts.emplace_back(inner->clone());
                } else if (part->getDimension() == dimension) {
                    visit(*feature, std::move(part));
                }
            }
        }
        if (CPLGetLastErrorType() == CE_Failure &&
            std::string_view(CPLGetLastErrorMsg()).find("Exception") ==
                std::string_view::npos) {  // GEOS objects to invalid polygons, which do no harm here
            throw InputError(fmt::format("{}: {} is damaged ({}). Save or copy it again.", source_.place, source_.path,
                                         CPLGetLastErrorMsg()));
        }
    }

    std::string extent = "nothing";

private:
    const Source& source_;
    GDALDatasetUniquePtr dataset_;
    OGRLayer* layer_ = nullptr;
    std::unique_ptr<OGRCoordinateTransformation> to_rd_;
};

class PolygonSampler final : public Sampler {
public:
    PolygonSampler(const Source& source, const Grid& grid, FieldUse use) {
        VectorLayer layer(source, grid);
        extent = layer.extent;
        const int field = use == FieldUse::identity && source.field.empty() ? -1 : layer.field(use);
        layer.for_each_part(2, [&](const OGRFeature& feature, std::unique_ptr<OGRGeometry> shape) {
            auto value = static_cast<double>(labels_.size());
            if (use == FieldUse::numbers) {
                value = layer.number(feature, field);
            } else {
                labels_.emplace_back(
                    trimmed(field < 0 ? std::to_string(feature.GetFID()) : as_utf8(feature.GetFieldAsString(field))));
                if (labels_.back().empty()) value = NAN;
            }
            if (std::isnan(value)) return;
            OGREnvelope envelope;
            shape->getEnvelope(&envelope);
            polygons_.push_back({std::move(shape), envelope, value});
        });
    }

    [[nodiscard]] int points_per_side(const Grid& /*grid*/, Sampling sampling) const override {
        return sampling == Sampling::shares ? 20 : 1;
    }

    bool sample(const Grid& points, std::vector<double>& values) override {
        const Box box = points.box();
        if (box[1] != band_south_m_) {
            band_south_m_ = box[1];
            band_.clear();
            for (const Polygon& polygon : polygons_) {
                if (polygon.envelope.MaxY >= box[1] && polygon.envelope.MinY <= box[3]) band_.push_back(&polygon);
            }
        }
        std::vector<OGRGeometryH> shapes;
        std::vector<double> burnt;
        for (const Polygon* polygon : band_) {
            if (polygon->envelope.MaxX < box[0] || polygon->envelope.MinX > box[2]) continue;
            shapes.push_back(OGRGeometry::ToHandle(polygon->shape.get()));
            burnt.push_back(polygon->value);
        }
        values.assign(points.size(), NAN);
        if (shapes.empty()) return false;
        const GDALDatasetUniquePtr canvas(GetGDALDriverManager()->GetDriverByName("MEM")->Create(
            "", points.columns, points.rows, 0, GDT_Float64, nullptr));
        CPLStringList options;
        options.SetNameValue("DATAPOINTER", fmt::format("{}", static_cast<void*>(values.data())).c_str());
        canvas->AddBand(GDT_Float64, options.List());
        std::array<double, 6> transform{box[0], points.cell_m, 0, box[1], 0, points.cell_m};
        canvas->SetGeoTransform(transform.data());
        int band = 1;
        if (GDALRasterizeGeometries(GDALDataset::ToHandle(canvas.get()), 1, &band, static_cast<int>(shapes.size()),
                                    shapes.data(), nullptr, nullptr, burnt.data(), nullptr, nullptr,
                                    nullptr) != CE_None) {
            throw std::runtime_error(fmt::format("cannot rasterise polygons: {}", CPLGetLastErrorMsg()));
        }
        return true;
    }

    [[nodiscard]] std::string label(double value) const override { return labels_[static_cast<std::size_t>(value)]; }

    [[nodiscard]] std::vector<Outline> outlines() const override {
        std::vector<Outline> all;
        all.reserve(polygons_.size());
        for (const auto& [shape, around, value] : polygons_)
            all.push_back({value,
                           OGR_G_Area(OGRGeometry::ToHandle(shape.get())),
                           {around.MinX, around.MinY, around.MaxX, around.MaxY}});
        return all;
    }

private:
    struct Polygon {
        std::unique_ptr<OGRGeometry> shape;
        OGREnvelope envelope;
        double value;
    };
    std::vector<Polygon> polygons_;
    std::vector<std::string> labels_{""};  ///< from 1, as a raster's classes are
    std::vector<const Polygon*> band_;     ///< those that the current row of tiles can touch
    double band_south_m_ = NAN;
};

/// Cuts the segment at the grid lines and gives each piece to the cell of its middle.
void add_segment(Point from, Point to, double weight, const Cells& cells, std::vector<float>& sums) {
    const Grid& grid = cells.grid();
    std::vector<double> cuts{0, 1};
    const auto add_cuts = [&](double start_m, double end_m, double origin_m, int count) {
        const auto line = [&](double at_m) {
            return static_cast<int>(std::clamp<double>(std::ceil((at_m - origin_m) / grid.cell_m), 0, count + 1));
        };
        for (int index = line(std::min(start_m, end_m)); index < line(std::max(start_m, end_m)); ++index)
            cuts.push_back((origin_m + index * grid.cell_m - start_m) / (end_m - start_m));
    };
    const double length_m = std::hypot(to.x_m - from.x_m, to.y_m - from.y_m);
    if (!std::isfinite(length_m)) return;
    add_cuts(from.x_m, to.x_m, grid.west_m, grid.columns);
    add_cuts(from.y_m, to.y_m, grid.south_m, grid.rows);
    std::ranges::sort(cuts);
    for (std::size_t index = 1; index < cuts.size(); ++index) {
        const double middle = (cuts[index - 1] + cuts[index]) / 2;
        const std::uint32_t cell = cells.at({std::lerp(from.x_m, to.x_m, middle), std::lerp(from.y_m, to.y_m, middle)});
        if (cell != Cells::none) sums[cell] += static_cast<float>((cuts[index] - cuts[index - 1]) * length_m * weight);
    }
}

}  // namespace

std::unique_ptr<Sampler> polygon_sampler(const Source& source, const Grid& grid, FieldUse use) {
    return std::make_unique<PolygonSampler>(source, grid, use);
}

std::vector<float> line_lengths_m(const Source& source, const Cells& cells) {
    VectorLayer layer(source, cells.grid());
    const int field = source.field.empty() ? -1 : layer.field(FieldUse::numbers);
    std::vector<float> sums(cells.size());
    layer.for_each_part(1, [&](const OGRFeature& feature, std::unique_ptr<OGRGeometry> shape) {
        const double weight = field < 0 ? 1 : layer.number(feature, field);
        if (!(weight >= 0)) layer.fail(feature, "has a blank or negative width. Fill it in.");
        const OGRLineString& line = *shape->toLineString();
        for (int index = 1; index < line.getNumPoints(); ++index) {
            add_segment({line.getX(index - 1), line.getY(index - 1)}, {line.getX(index), line.getY(index)}, weight,
                        cells, sums);
        }
    });
    return sums;
}

}  // namespace peatvox
