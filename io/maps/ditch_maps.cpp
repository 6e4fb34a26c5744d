// The length of lines and the area of polygons in each cell, exactly.

#include <fmt/format.h>
#include <ogrsf_frmts.h>

#include <algorithm>
#include <cmath>

#include "base/text.hpp"
#include "io/maps/raster.hpp"
#include "io/maps/vector_layer.hpp"

namespace peatvox {
namespace {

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

/// Counts what BGT and TOP10NL hold among their watercourses, though it is no ditch with water.
class OtherWater {
public:
    explicit OtherWater(const VectorLayer& layer) : fields_(layer.fields()) {
        for (const char* name : {"class", "type", "typeWater"}) field_ = std::max(field_, fields_.GetFieldIndex(name));
    }

    void look_at(const OGRFeature& feature) {
        const std::string_view kind = field_ < 0 ? "" : feature.GetFieldAsString(field_);
        if (kind == "watervlakte" || kind == "zee" || kind.starts_with("meer, plas") || kind.ends_with("droge sloot"))
            ++count_;
    }

    void warn(const Source& source, Reporter& reporter) const {
        if (count_ == 0) return;
        reporter.warn(
            fmt::format("{}: {} objects of {} are lakes or dry ditches, and count as ditches all the same. Leave them "
                        "out with where = \"{} = 'waterloop'\".",
                        source.place, count_, source.path, fields_.GetFieldDefn(field_)->GetNameRef()));
    }

private:
    const OGRFeatureDefn& fields_;
    int field_ = -1;
    std::size_t count_ = 0;
};

}  // namespace

std::vector<float> line_lengths_m(const Source& source, const Cells& cells, Reporter& reporter) {
    VectorLayer layer(source, cells.grid());
    const int field = source.field.empty() ? -1 : layer.field(FieldUse::numbers);
    std::vector<float> sums(cells.size());
    std::size_t without_width = 0;
    OtherWater others(layer);
    layer.for_each_part(1, [&](const OGRFeature& feature, std::unique_ptr<OGRGeometry> shape) {
        const std::string_view text = field < 0 ? "1" : trimmed(feature.GetFieldAsString(field));
        std::optional<double> width = parse_number_or_class(text);
        if (text.empty() || (width && (is_usual_no_data(*width) || (std::abs(*width) >= 999 && is_all_nines(*width)))))
            width = source.fill;
        if (!width && !text.empty() && !parse_number(text))
            layer.fail(feature, fmt::format("has the width {}, which is neither a number nor a class such as \"3 - 6 "
                                            "meter\". Leave it out with where.",
                                            in_quotes(text)));
        if (!width || *width < 0)
            layer.fail(feature,
                       "has a blank or negative width. Mend it, or give a width for the blank ones with fill.");
        without_width += *width == 0 ? 1 : 0;
        others.look_at(feature);
        const OGRLineString& line = *shape->toLineString();
        for (int index = 1; index < line.getNumPoints(); ++index)
            add_segment({line.getX(index - 1), line.getY(index - 1)}, {line.getX(index), line.getY(index)}, *width,
                        cells, sums);
    });
    others.warn(source, reporter);
    if (!layer.empty_choice.empty()) reporter.warn(layer.empty_choice);
    if (without_width > 0 && source.fill != 0)
        reporter.warn(fmt::format("{}: {} lines of {} have the width 0, and take no land.", source.place, without_width,
                                  source.path));
    reporter.warn_of(layer.warnings);
    cells.spread_over_pieces(sums);
    return sums;
}

std::vector<float> polygon_shares(const Source& source, const Cells& cells, Reporter& reporter) {
    VectorLayer layer(source, cells.grid());
    std::vector<float> shares(cells.size());
    std::vector<MapPolygon> polygons;
    OtherWater others(layer);
    layer.for_each_part(2, [&](const OGRFeature& feature, std::unique_ptr<OGRGeometry> shape) {
        for_each_overlap(rings_of(*shape->toPolygon()), cells.grid(), [&](const Overlap& part) {
            if (const std::uint32_t cell = cells.at(part.column, part.row); cell != Cells::none)
                shares[cell] += static_cast<float>(part.share);
        });
        others.look_at(feature);
        polygons.emplace_back(std::move(shape), 0);
    });
    others.warn(source, reporter);
    if (!layer.empty_choice.empty()) layer.warnings.push_back(layer.empty_choice);
    for (float& share : shares) share = std::clamp(share, 0.0F, 1.0F);
    layer.warnings.push_back(overlap_warning(
        source, polygons, [](const MapPolygon& /*a*/, const MapPolygon& /*b*/) { return false; },
        "That area counts twice: dissolve them, or leave some out with where."));
    for (const std::string& warning : layer.warnings) {
        if (!warning.empty()) reporter.warn(warning);
    }
    cells.spread_over_pieces(shares);
    return shares;
}

}  // namespace peatvox
