// Draws a stored map as a figure of a report.
#pragma once

#include "app/report/atlas.hpp"
#include "host/report/colour_scale.hpp"
#include "host/report/words.hpp"
#include "io/maps/raster.hpp"
#include "io/results/stored_results.hpp"

namespace peatvox {

struct Picture {
    int width = 0;
    int height = 0;
    Box box{};
    std::vector<float> values;  ///< from the top left

    /// Thinned to a size that a page can show.
    static Picture of(Raster& raster, float sign);
};

/// From the results' own polygons, or else from the scenario's map if that is still there. Otherwise empty.
Atlas stored_atlas(const StoredResults& results);

/// Draws maps under the borders and names of an atlas, which the page then holds once.
class MapDrawer {
public:
    /// `id` is unique in the page.
    MapDrawer(Atlas atlas, std::string id, const Words& words)
        : atlas_(std::move(atlas)), id_(std::move(id)), words_(words) {}

    [[nodiscard]] const Atlas& atlas() const { return atlas_; }
    /// All pictures must have one box.
    std::string figure(const std::string& caption, const std::string& unit, const Picture& picture,
                       const ColourScale& scale);

private:
    std::string overlay(const Box& box);

    Atlas atlas_;
    std::string id_;
    const Words& words_;
    bool has_drawn_ = false;
};

/// The key of a map's label, which says so where its values rest on a default.
std::string view_label_key(const std::string& view, const Scenario& scenario);

}  // namespace peatvox
