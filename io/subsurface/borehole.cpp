#include "io/subsurface/borehole.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "io/maps/bro_xml.hpp"
#include "io/tables/table.hpp"

namespace peatvox {
namespace {

constexpr const char* dinoloket_top = "Bovenkant laag (m beneden maaiveld)";
constexpr const char* dinoloket_bottom = "Onderkant laag (m beneden maaiveld)";

struct DescribedLayer {
    double top_m, bottom_m;
    std::string soil;
    std::optional<double> organic_fraction;
};

/// By the last word of the name: "sterkSiltigeKlei". Null for what is no natural soil.
std::optional<std::uint8_t> lithoclass_named(const std::string& soil) {
    const std::string name = name_key(soil);
    std::optional<std::uint8_t> found;
    std::size_t last = 0;
    for (const auto& [word, code] : {std::pair{"veen", lithoclass::peat},
                                     {"klei", lithoclass::clay},
                                     {"leem", lithoclass::sandy_clay},
                                     {"silt", lithoclass::sandy_clay},
                                     {"zavel", lithoclass::sandy_clay},
                                     {"zand", lithoclass::sand},
                                     {"grind", lithoclass::sand}}) {
        const std::size_t at = name.substr(0, name.find("met")).rfind(word);
        if (at == std::string::npos || at < last) continue;
        last = at;
        found = code;
    }
    return found == lithoclass::clay && name.find("sterkzandig") != std::string::npos ? lithoclass::sandy_clay : found;
}

DescribedLayer layer_in(const CPLXMLNode* layer, const std::string& path) {
    DescribedLayer found{length_in(layer, "upperBoundary", path).value_or(NAN),
                         length_in(layer, "lowerBoundary", path).value_or(NAN)};
    for (const char* name : {"standardSoilName", "geotechnicalSoilName", "soilNameNEN5104", "specialMaterial"}) {
        for_each_element(layer->psChild, name, [&](const CPLXMLNode* soil) {
            found.soil = found.soil.empty() ? CPLGetXMLValue(soil, "", "") : found.soil;
        });
    }
    // A mixed layer has several components, each with its share.
    double sum = 0;
    double shares = 0;
    for_each_element(layer->psChild, "layerComponent", [&](const CPLXMLNode* component) {
        const double share = parse_number(trimmed(CPLGetXMLValue(component, "volumePercentage", ""))).value_or(100);
        for_each_element(component->psChild, "organicMatterContent", [&](const CPLXMLNode* content) {
            const auto percent = parse_number(trimmed(CPLGetXMLValue(content, "", "")));
            sum += percent.value_or(0) / 100 * share;
            shares += percent ? share : 0;
        });
    });
    if (shares > 0) found.organic_fraction = sum / shares;
    return found;
}

std::vector<DescribedLayer> read_bro_layers(const std::string& path, std::optional<Point>& location) {
    const CPLXMLTreeCloser tree = read_bro_tree(path);
    std::vector<DescribedLayer> layers;
    int count = 0;
    for (const char* kind : {"BHR_O", "BHR_GT_O"}) {
        for_each_element(tree.get(), kind, [&](const CPLXMLNode* borehole) {
            ++count;
            if (!location) location = delivered_location(borehole, path);
            // A second log describes the same depths again.
            const CPLXMLNode* log = CPLGetXMLNode(borehole, "boreholeSampleDescription.descriptiveBoreholeLog");
            if (log == nullptr) log = CPLGetXMLNode(borehole, "boreholeSampleDescription");
            for (const char* name : {"soilLayer", "layer"})
                for_each_element(log == nullptr ? log : log->psChild, name,
                                 [&](const CPLXMLNode* layer) { layers.push_back(layer_in(layer, path)); });
        });
    }
    if (count != 1)
        throw InputError(
            fmt::format("{}: holds {} boreholes of BRO's kinds BHR-P and BHR-GT. Download one of those.", path, count));
    return layers;
}

std::vector<DescribedLayer> read_dinoloket_layers(const std::string& path) {
    Table table(path, {dinoloket_top, dinoloket_bottom, "Hoofdgrondsoort"});
    table.allow_free_text();
    const std::array columns{table.column(dinoloket_top), table.column(dinoloket_bottom),
                             table.column("Hoofdgrondsoort")};
    std::vector<DescribedLayer> layers;
    while (table.next() && !name_key(table.text(0)).starts_with("lithologie"))
        layers.push_back({table.number(columns[0]), table.number(columns[1]), std::string(table.text(columns[2]))});
    return layers;
}

}  // namespace

bool is_borehole(const std::string& path) {
    TextFile file(path);
    if (file.starts_as_xml()) return true;
    for (std::string line; file.line_number() < 100 && file.read_line(line);) {
        if (name_key(line).starts_with("lithologielagen")) return true;
    }
    return false;
}

Subsurface read_borehole(const std::string& path, std::optional<Point>& location, Reporter& reporter) {
    constexpr double usual_peat_fraction = 0.8;
    constexpr double deepest_m = 50;
    Subsurface profile;
    double depth_m = 0;
    double assumed_m = 0;
    std::string unknown;
    for (const DescribedLayer& layer :
         TextFile(path).starts_as_xml() ? read_bro_layers(path, location) : read_dinoloket_layers(path)) {
        if (depth_m >= deepest_m || profile.voxels.size() == limits::voxels_per_column) break;
        if (!(std::abs(layer.top_m - depth_m) < 0.011 && layer.bottom_m >= depth_m))
            throw InputError(
                fmt::format("{}: the description has a gap or an overlap at {:.2f} m. Give its layers as a table "
                            "thickness_m,organic_fraction.",
                            path, depth_m));
        const auto code = lithoclass_named(layer.soil);
        const double fraction = layer.organic_fraction.value_or(code == lithoclass::peat ? usual_peat_fraction : 0);
        if (!(fraction >= 0 && fraction <= 1))
            throw InputError(
                fmt::format("{}: the organic matter at {:.2f} m is not between 0 and 100 %. Mend it.", path, depth_m));
        if (!code && !layer.organic_fraction && unknown.empty())
            unknown = fmt::format("{} at {:.2f} m", in_quotes(layer.soil), depth_m);
        const double thickness_m = std::min(layer.bottom_m, deepest_m) - depth_m;
        assumed_m += layer.organic_fraction ? 0 : thickness_m;
        profile.thickness_m.push_back(static_cast<float>(thickness_m));
        profile.organic_fraction.push_back(static_cast<float>(fraction));
        profile.voxels.push_back(
            {0, code.value_or(layer.organic_fraction ? lithoclass::none : lithoclass::made_ground), 0});
        depth_m += thickness_m;
    }
    if (assumed_m > 0)
        reporter.warn(
            fmt::format("{}: {:.2f} m of its {:.2f} m have no organic content. Peat gets {} there, and other soil 0.",
                        path, assumed_m, depth_m, usual_peat_fraction));
    if (!unknown.empty())
        reporter.warn(
            fmt::format("{}: layers such as {} name no known soil, and count as made ground.", path, unknown));
    if (!profile.voxels.empty() && profile.voxels.back().lithoclass == lithoclass::peat)
        reporter.warn(fmt::format("{} ends in peat at {:.2f} m, and so does the column.", path, depth_m));
    return profile;
}

}  // namespace peatvox
