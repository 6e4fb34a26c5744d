#include "host/site/landscape.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <future>

#include "base/large_array.hpp"
#include "base/parallel.hpp"
#include "base/text.hpp"
#include "host/site/layout.hpp"
#include "host/site/unknown_levels.hpp"
#include "io/files/opened_files.hpp"
#include "io/maps/region_shapes.hpp"
#include "io/scenario/stored_settings.hpp"
#include "io/subsurface/atlantis.hpp"
#include "io/subsurface/earlier_stores.hpp"
#include "io/subsurface/soil_map.hpp"

namespace peatvox {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view clipped_mark = "clipped ";

/// What a store says of its cells. Empty if they are GeoTOP's own.
std::string layout_text(const LayoutSettings& settings) {
    if (settings.cell_m.value == 100 && !settings.fills.value && !settings.splits && !settings.clips) return "";
    return fmt::format("{}{} m{}{}", settings.clips ? clipped_mark : "", settings.cell_m.value,
                       settings.fills.value ? ", filled" : "", settings.splits ? ", split" : "");
}

/// Its map holds the region of each piece, and is empty unless cells are split.
MapRecipe layout_recipe(const LayoutSettings& settings) {
    return {"layout", {settings.soil_map, settings.regions}};
}

/// A finer cell in the bbox may lie in a column whose centre does not.
std::optional<Box> box_of_voxels(const LandscapeSettings::Files& files) {
    if (!files.box || !files.has_finer_cells) return files.box;
    const Box& box = *files.box;
    return Box{box[0] - 49, box[1] - 49, box[2] + 49, box[3] + 49};
}

/// False if any value falls outside the range.
bool scale_within(const float* given, double factor, float lowest, float highest, std::span<float> values) {
    int outside = 0;
    float* scaled = values.data();
#pragma omp simd reduction(| : outside)
    for (std::size_t at = 0; at < values.size(); ++at) {
        const auto value = static_cast<float>(given[at] * factor);
        scaled[at] = value;
        outside |= static_cast<int>(value < lowest) | static_cast<int>(value > highest);
    }
    return outside == 0;
}

}  // namespace

Landscape::Landscape(const LandscapeSettings& settings, bool for_store, Reporter& reporter) : files_(settings.files) {
    store_.subsurface = {.first_voxel = {0}, .has_units = true, .has_probability = true};
    try {
        read_voxels(settings, for_store, reporter);
    } catch (const EmptyArea&) {
        if (!files_.may_lack_voxels || settings.is_store) throw;
        maps_.clear();
    }
}

void Landscape::read_voxels(const LandscapeSettings& settings, bool for_store, Reporter& reporter) {
    if (settings.is_store) {
        const std::string& path = files_.geotop.front().path;
        const auto for_run_record = std::async(std::launch::async, current_checksum, path);
        store_ = read_store(path, box_of_voxels(files_));
        maps_ = MapCache({std::exchange(store_.maps, {}),
                          {path, store_.written_as, settings.scenario_folder, !cells().pieces().empty()}});
        if (!serves(settings))
            throw InputError(
                fmt::format("{}: was prepared from GeoTOP without strat or kans_1, which this scenario needs. Prepare "
                            "it from a file that has them.",
                            path));
    } else if (files_.profile.is_given) {
        store_.subsurface = read_profile(files_.profile.path, files_.location, reporter);
    } else if (files_.atlantis.is_given) {
        store_.subsurface = read_atlantis(files_.atlantis.path, files_.box, reporter);
    } else if (!files_.geotop.empty()) {
        store_.subsurface = read_geotop(settings, for_store, reporter);
    }
}

bool Landscape::takes_stored_layout(const LayoutSettings& settings, Reporter& reporter) {
    if (store_.layout.empty()) return layout_text(settings).empty();
    const StoredMaps& stored = maps_.stored();
    StoredMaps::Match cells;
    if (store_.layout == layout_text(settings)) {
        cells = stored.match(layout_recipe(settings));
        if (!cells.map) return false;
    } else {
        if (store_.layout != earlier_layout(settings)) return false;
        if (settings.fills.value && !stored.match(earlier_soil_recipe(settings)).map) return false;
        if (settings.regions.is_given && !(cells = stored.match(earlier_regions_recipe(settings))).map) return false;
    }
    const bool can_lay_out_again =
        !store_.layout.starts_with(clipped_mark) &&
        std::ranges::all_of(layout_recipe(settings).files(), [](const Source& file) { return fs::exists(file.path); });
    // That would drop the store's other maps, whose files may be gone.
    const bool has_all_files = std::ranges::all_of(stored.maps, [](const auto& entry) {
        return std::ranges::all_of(StoredRecipe(entry.first).paths,
                                   [](const std::string& path) { return fs::exists(path); });
    });
    if (!cells.doubt.empty() && can_lay_out_again && has_all_files) return false;
    if (!cells.doubt.empty()) reporter.warn(cells.doubt);
    if (settings.splits) region_pieces_ = cells.map;
    return true;
}

void Landscape::lay_out(const LayoutSettings& settings, Reporter& reporter) {
    if (!takes_stored_layout(settings, reporter)) {
        if (store_.layout.starts_with(clipped_mark))
            throw InputError(files_.geotop.front().path +
                             ": was prepared for other cells, and only within its regions. Prepare it again.");
        for (const Input* input : {&settings.soil_map, &settings.regions}) {
            if (input->is_given && !fs::exists(input->path))
                throw InputError(
                    fmt::format("{} names the file {}, which does not exist, and the store was prepared for other "
                                "cells. Restore the file.",
                                input->place, input->path));
        }
        if (!store_.layout.empty()) undo_layout(store_.subsurface);
        maps_.clear();
        store_.layout = layout_text(settings);
        if (!store_.layout.empty()) {
            const auto pieces = maps_.get(layout_recipe(settings), reporter, [&] {
                return lay_out_cells(settings, files_.box, store_.subsurface, reporter);
            });
            if (settings.splits) region_pieces_ = pieces;
        }
    }
    if (files_.box && files_.has_finer_cells) {
        const std::vector<std::uint32_t> kept = store_.crop(*files_.box, "the grid");
        if (!kept.empty()) keep_of_maps(kept);
    }
    layout_ = settings;
}

Subsurface Landscape::read_geotop(const LandscapeSettings& settings, bool for_store, Reporter& reporter) {
    using Need = GeotopRequest::Need;
    const Need otherwise = for_store ? Need::if_present : Need::no;
    GeotopRequest request{box_of_voxels(files_),
                          settings.needs_units     ? Need::yes
                          : settings.can_use_units ? Need::if_present
                                                   : otherwise,
                          settings.needs_probability ? Need::yes : otherwise};
    has_looked_for_units_ = request.units != Need::no;
    const Input& surface = settings.surface;
    struct OnGrid {
        Source source;
        AlignedMap map;
        InputIdentity identity;
    };
    std::vector<OnGrid> on_grid;
    if (surface.is_given) {
        request.surface_m = [&](const Grid& grid) {
            std::vector<float> levels_m(grid.size(), NAN);
            for (const Source& source : surface.in_turn()) {
                AlignedMap map{
                    .values = std::vector(source.path.empty() ? grid.size() : 0, static_cast<float>(source.value))};
                try {
                    const InputWatch watch;
                    if (!source.path.empty()) {
                        map = align_values(source, Cells::all_of(grid), reporter);
                        on_grid.push_back({source, map, watch.identity()});
                    }
                } catch (const BlankMap&) {
                    if (surface.otherwise.empty()) throw;
                }
                const auto factor = static_cast<float>(MapMeaning(*surface.key, source, map.unit).factor);
                for (std::size_t at = 0; at < map.values.size(); ++at)
                    levels_m[at] = given_or(levels_m[at], map.values[at] * factor);
            }
            return levels_m;
        };
    }
    std::vector<std::string> paths(files_.geotop.size());
    std::ranges::transform(files_.geotop, paths.begin(), &Source::path);
    const bool is_netcdf = std::ranges::any_of(paths, NetcdfFile::looks_like_netcdf);
    if (is_netcdf && paths.size() > 1)
        throw InputError(settings.geotop_place.text +
                         " lists several files, which only CSV allows. Name one netCDF file.");
    Subsurface subsurface =
        is_netcdf ? read_geotop_netcdf(paths.front(), request, reporter) : read_geotop_csv(paths, request, reporter);
    for (const OnGrid& read : on_grid) {
        maps_.get({"values", {read.source}}, reporter, [&] {
            note_inputs(read.identity);
            return read.map.subset(subsurface.cells.indices());
        });
    }
    return subsurface;
}

void Landscape::keep_of_maps(const std::vector<std::uint32_t>& cells) {
    maps_.keep(cells);
    if (region_pieces_) region_pieces_ = std::make_shared<AlignedMap>(region_pieces_->subset(cells));
}

Landscape Landscape::subset(const std::vector<std::uint32_t>& cells) const {
    Landscape few = *this;
    few.store_.keep(cells, this->cells().grid());
    few.keep_of_maps(cells);
    return few;
}

bool Landscape::serves(const LandscapeSettings& settings) const {
    const Subsurface& voxels = subsurface();
    const bool lacks_units =
        !voxels.has_units && (settings.needs_units || (settings.can_use_units && !has_looked_for_units_));
    const bool lacks_probability = !voxels.has_probability && settings.needs_probability;
    return files_ == settings.files && (voxels.kind != Subsurface::Kind::geotop || !(lacks_units || lacks_probability));
}

double Landscape::bbox_cells_without_voxels() const {
    if (!files_.box || subsurface().kind == Subsurface::Kind::profile || (layout_ && layout_->clips)) return 0;
    const Grid& grid = cells().grid();
    const auto centres = [&](int side, double origin_m) {
        const auto edge = [&](double at_m) { return std::ceil((at_m - origin_m) / grid.cell_m - 0.5); };
        return edge((*files_.box)[side + 2]) - edge((*files_.box)[side]);
    };
    double lacking = centres(0, grid.west_m) * centres(1, grid.south_m) - static_cast<double>(cells().size());
    if (cells().pieces().empty()) return lacking;
    for (std::size_t cell = 0; cell < cells().size(); ++cell) lacking += 1 - double{cells().share(cell)};
    return lacking > 1e-6 * static_cast<double>(cells().size()) ? lacking : 0;
}

Scenario Landscape::completed(const Scenario& scenario) const {
    return with_stored_settings(scenario, store_.settings_json, subsurface().is_synthetic,
                                subsurface().kind == Subsurface::Kind::atlantis);
}

Field Landscape::field(const Input& input, Reporter& reporter) {
    return read_listed(input, nullptr, reporter);
}

Field Landscape::field_below(const Input& surface, const Input& input, Reporter& reporter) {
    return read_listed(input, &surface, reporter);
}

Field Landscape::read_listed(const Input& input, const Input* surface, Reporter& reporter) {
    if (input.otherwise.empty()) return read_field(input, *input.key, surface, reporter);
    Field all{NAN, std::vector<float>(cells().size(), NAN)};
    std::vector<std::string> blanks;
    for (Source source : input.in_turn()) {
        source.keeps_sign = input.keeps_sign;
        try {
            const Field own = read_field(source, *input.key, surface, reporter);
            for (std::size_t cell = 0; cell < all.values.size(); ++cell)
                all.values[cell] = given_or(all.values[cell], own[cell]);
        } catch (const BlankMap& blank) {
            blanks.emplace_back(blank.what());
        }
    }
    if (blanks.size() > input.otherwise.size()) throw BlankMap(blanks.back());
    reporter.warn_of(blanks);
    return all;
}

Field Landscape::read_field(const Source& source, const Key& key, const Input* surface, Reporter& reporter) {
    const auto map = source.path.empty() ? nullptr : maps_.get({"values", {source}}, reporter, [&] {
        return align_values(source, cells(), reporter);
    });
    const MapMeaning meaning(key, source, map ? map->unit : "");
    const double factor = meaning.factor;
    const bool is_level = meaning.is_level && surface != nullptr;
    const Field ground_m = is_level ? ground_level_m(*surface, reporter) : Field{};
    const std::vector<float> known =
        map ? without_unknown_levels(*map, source, key, meaning, ground_m, cells(), reporter) : std::vector<float>();
    Field field;
    field.values = large_array<float>(map || is_level ? cells().size() : 1);
    const auto lowest = static_cast<float>(key.lowest);
    const auto highest = static_cast<float>(key.highest);
    const double fill = source.fill.value_or(NAN);
    parallel_ranges(field.values.size(), [&](std::size_t begin, std::size_t end) {
        const float* mapped = !known.empty() ? known.data() : map ? map->values.data() : nullptr;
        const PerCell<float> ground = ground_m.view();
        const std::span values = std::span(field.values).subspan(begin, end - begin);
        if (mapped != nullptr && !is_level && !source.fill) {
            if (scale_within(mapped + begin, factor, lowest, highest, values)) return;
        } else {
            for (std::size_t cell = begin; cell < end; ++cell) {
                const double given = mapped != nullptr ? mapped[cell] : source.value;
                const double value = (std::isnan(given) ? fill : given) * factor;
                values[cell - begin] = static_cast<float>(is_level ? ground[cell] - value : value);
            }
        }
        const auto wrong = std::ranges::find_if(values, [=](float value) { return value < lowest || value > highest; });
        if (wrong == values.end()) return;
        throw InputError(
            fmt::format("{} comes to {:.5g} at {}, but must lie between {} and {}. Check {}'s no-data value, and "
                        "its unit: give unit = \"{}\" if that is what it holds.",
                        source.place, *wrong, cells().place(begin + (wrong - values.begin())), key.lowest, key.highest,
                        map ? source.path : "the value", key.unit.empty() ? "%" : "cm"));
    });
    if (field.values.size() == 1) return {field.values.front()};
    return field;
}

Field Landscape::ground_level_m(const Input& surface, Reporter& reporter) {
    if (surface.is_given && subsurface().kind != Subsurface::Kind::atlantis) return field(surface, reporter);
    if (subsurface().kind == Subsurface::Kind::profile)
        throw InputError(surface.place + " is needed for levels above NAP on a profile. Give the ground level.");
    if (subsurface().has_soil_columns)
        throw InputError(surface.place +
                         " is needed for levels above NAP, as the soil map has no ground level. Give it.");
    if (subsurface().kind == Subsurface::Kind::geotop) {
        reporter.warn(
            "levels above NAP are turned into depths with the top of GeoTOP's voxels, which is only good to 0.25 m. "
            "Give subsurface.surface.");
    }
    return {0, subsurface().top_m};
}

std::shared_ptr<const AlignedMap> Landscape::classes(const Source& source, FieldUse use, Reporter& reporter) {
    return maps_.get({use == FieldUse::identity ? "areas" : "classes", {source}}, reporter,
                     [&] { return align_classes(source, use, cells(), reporter); });
}

std::shared_ptr<const AlignedMap> Landscape::extents(const Source& source, Reporter& reporter) {
    if (!fs::exists(source.path) && !maps_.stored().match({"extents", {source}}).map) return nullptr;
    return maps_.get({"extents", {source}}, reporter,
                     [&] { return class_extents(source, cells(), files_.box, reporter); });
}

std::shared_ptr<const AlignedMap> Landscape::land_use_shares(const CoverSettings& settings, Reporter& reporter) {
    const Source& base = settings.map;
    const Source& overlay = settings.target_types;
    const MapRecipe recipe{"shares", {base, overlay}};
    const Source* borders = region_pieces_ && layout_ ? &layout_->regions : nullptr;
    if (borders != nullptr) note_input(borders->path);
    if (borders != nullptr && !fs::exists(borders->path)) {
        // Without the polygons that split the cells, reading again would give less than the store has.
        const StoredMaps::Match stored = maps_.stored().match(recipe);
        if (!stored.doubt.empty()) reporter.warn(stored.doubt);
        if (stored.map) return stored.map;
        reporter.warn(
            fmt::format("{}: {} does not exist, so the land use of a split cell's pieces is less exact. Restore it.",
                        borders->place, borders->path));
        borders = nullptr;
    }
    return maps_.get(recipe, reporter, [&] {
        if (region_pieces_ && layout_) note_opened_map(layout_->regions.path);
        return align_shares(base.path.empty() ? nullptr : &base, overlay.path.empty() ? nullptr : &overlay, cells(),
                            reporter, borders, region_pieces_.get());
    });
}

std::shared_ptr<const AlignedMap> Landscape::line_lengths(const Source& source, Reporter& reporter) {
    return maps_.get({"lines", {source}}, reporter,
                     [&] { return AlignedMap{line_lengths_m(source, cells(), reporter)}; });
}

std::shared_ptr<const AlignedMap> Landscape::polygon_shares(const Source& source, Reporter& reporter) {
    return maps_.get({"polygons", {source}}, reporter,
                     [&] { return AlignedMap{peatvox::polygon_shares(source, cells(), reporter)}; });
}

void Landscape::read_beside_ditches(const CoverSettings& settings, const std::function<void()>& read_others) {
    const std::unique_ptr<MapCache, void (*)(MapCache*)> ending(&maps_,
                                                                [](MapCache* maps) { maps->end_reading_ahead(); });
    if (!settings.ditch_share.is_given)
        maps_.read_ahead({"lines", {settings.ditch_lines}}, [&](Reporter& reporter) {
            return AlignedMap{line_lengths_m(settings.ditch_lines, cells(), reporter)};
        });
    maps_.read_ahead({"polygons", {settings.ditch_polygons}}, [&](Reporter& reporter) {
        return AlignedMap{peatvox::polygon_shares(settings.ditch_polygons, cells(), reporter)};
    });
    read_others();
}

std::shared_ptr<const AlignedMap> Landscape::soil_map(const SoilSettings& settings, Reporter& reporter) {
    const std::vector<Source> sources{settings.soil_map, settings.soil_profiles, settings.soil_horizons};
    return maps_.get({"soil", sources}, reporter,
                     [&] { return align_soil_map(sources[0], sources[1].path, sources[2].path, cells(), reporter); });
}

void Landscape::write_store(const std::string& path, const Scenario& scenario) {
    store_.settings_json = settings_to_store(scenario);
    store_.maps = maps_.to_store();
    peatvox::write_store(path, store_);
    store_.maps.clear();
}

}  // namespace peatvox
