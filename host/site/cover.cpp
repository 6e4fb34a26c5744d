#include "host/site/cover.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "base/parallel.hpp"
#include "base/text.hpp"
#include "host/site/factors.hpp"
#include "host/site/legends.hpp"

namespace peatvox {
namespace {

struct Meaning {
    std::optional<LandUse> use;  ///< none: no data
    bool is_reserve = false;
};

std::vector<Meaning> meanings_of(const AlignedMap& map, const Scenario& scenario, const Cells& cells) {
    const std::string legend_name = scenario.text("land_use.legend");
    const Legend legend = legend_name == "lgn" ? lgn_legend() : read_legend(legend_name);
    const Legend target_types = target_type_legend(scenario.text("habitat.target_legend"));
    std::vector<Meaning> meanings;
    Faults faults;
    for (const std::string& label : map.labels) {
        const bool is_reserve = label.starts_with(overlay_mark);
        const std::string code = label.substr(is_reserve ? 1 : 0);
        const auto use = label.empty()
                             ? land_use_named(scenario.text("land_use.class"), scenario.place("land_use.class"))
                             : look_up(is_reserve ? target_types : legend, code);
        meanings.push_back({use, is_reserve});
        if (use || label == "0" || meanings.size() > 1000) continue;  // LGN leaves 0 outside the country, undeclared
        const auto entry = std::ranges::find(map.codes, meanings.size() - 1);
        if (entry == map.codes.end()) continue;
        const std::size_t cell =
            std::ranges::upper_bound(map.starts, entry - map.codes.begin()) - map.starts.begin() - 1;
        const Source source = scenario.source(is_reserve ? "habitat.target_types" : "land_use.map");
        faults.add(is_reserve ? fmt::format("{}: {} has the unknown target type {} at {}. Give its land use in a table "
                                            "habitat.target_legend (code,land_use).",
                                            source.place, source.path, in_quotes(code), cells.place(cell))
                              : fmt::format("{}: {} has code {} at {}, which is not in the legend ({}). Give "
                                            "land_use.legend a table code,land_use that has it.",
                                            source.place, source.path, code, cells.place(cell), legend_name));
    }
    if (meanings.size() > 1000 &&
        std::ranges::count_if(meanings, [](const Meaning& meaning) { return !meaning.use; }) > 1)
        faults.add(scenario.place("land_use.map") +
                   " has over 1000 different codes, and some are not in the legend. Is it a land-use map?");
    faults.throw_if_any();
    return meanings;
}

/// The share of each cell that is ditch.
Field ditch_shares(const Scenario& scenario, Landscape& landscape, Reporter& reporter) {
    if (scenario.has("ditches.share")) return landscape.field(scenario, "ditches.share", reporter);
    if (!scenario.has("ditches.lines")) return {};
    const Source lines = scenario.source("ditches.lines");
    if (lines.field.empty() != scenario.has("ditches.width_m"))
        throw InputError(lines.place + " needs a width: either ditches.width_m, or a field that holds it, not both.");
    const Field width_m = lines.field.empty() ? landscape.field(scenario, "ditches.width_m", reporter)
                                              : Field{static_cast<float>(unit_factor("m", lines.unit, ""))};
    Field shares{0, landscape.line_lengths(lines, reporter)->values};
    if (std::ranges::max(shares.values) == 0)
        reporter.warn(fmt::format("{}: no line of {} crosses the area. Check its extent and coordinate system.",
                                  lines.place, lines.path));
    const auto cell_m2 = static_cast<float>(landscape.cells().grid().cell_ha() * 1e4);
    for (std::size_t cell = 0; cell < shares.values.size(); ++cell) {
        if (shares.values[cell] > 0) shares.values[cell] *= width_m[cell] / cell_m2;
    }
    return shares;
}

/// One cell's shares by land use, while they are being put together.
struct Mix {
    PerLandUse shares{};
    unsigned uses = 0;  ///< a bit for each that may have a share
    double land = 0;
    double natural_land = 0;

    void add(LandUse use, double share, bool is_reserve) {
        shares[index_of(use)] += share;
        uses |= 1U << index_of(use);
        if (is_water(use)) return;
        land += share;
        if (is_reserve || is_marsh(use) || use == LandUse::meadowbird) natural_land += share;
    }

    /// Takes ditches and banks out of the land in proportion. False if there was too little land for them.
    bool cut_ditches(double ditch_share, double bank_ratio) {
        const double wanted = ditch_share * (1 + bank_ratio);
        const double taken = std::min(wanted, land);
        if (taken <= 0) return wanted <= 0;
        const double kept = 1 - taken / land;
        for (unsigned rest = uses; rest != 0; rest &= rest - 1) {
            const int use = std::countr_zero(rest);
            if (!is_water(static_cast<LandUse>(use))) shares[use] *= kept;
        }
        uses |= 0xFU << index_of(LandUse::ditch_eutrophic);
        const double ditch = taken / (1 + bank_ratio);
        const double clean = natural_land / land;
        shares[index_of(LandUse::ditch_clean)] += ditch * clean;
        shares[index_of(LandUse::ditch_eutrophic)] += ditch * (1 - clean);
        shares[index_of(LandUse::bank_extensive)] += ditch * bank_ratio * clean;
        shares[index_of(LandUse::bank_intensive)] += ditch * bank_ratio * (1 - clean);
        return wanted <= land + 1e-6;
    }

    /// Appends the shares in the order of the land uses, and is empty again.
    void move_to(std::vector<LandShare>& found) {
        for (; uses != 0; uses &= uses - 1) {
            const int use = std::countr_zero(uses);
            const double share = std::exchange(shares[use], 0);
            if (share > 1e-9) {
                LandShare& land_share = found.emplace_back();
                land_share.share = static_cast<float>(share);
                land_share.use = static_cast<LandUse>(use);
            }
        }
        land = natural_land = 0;
    }
};

}  // namespace

Cover::Cover(const Scenario& scenario, Landscape& landscape, Reporter& reporter) {
    static_assert(cells_per_range == range_size);
    const Cells& cells = landscape.cells();
    const auto map = scenario.has("land_use.map") || scenario.has("habitat.target_types")
                         ? landscape.land_use_shares(scenario, reporter)
                         : nullptr;
    const std::vector<Meaning> meanings = map ? meanings_of(*map, scenario, cells) : std::vector<Meaning>();
    std::optional<LandUse> filler;
    if (!map) filler = land_use_named(scenario.text("land_use.class"), scenario.place("land_use.class"));
    if (const Source source = scenario.source("land_use.map"); !source.fill_name.empty()) {
        const std::string legend = scenario.text("land_use.legend");
        filler = look_up(legend == "lgn" ? lgn_legend() : read_legend(legend), source.fill_name);
        if (!filler) filler = land_use_named(source.fill_name, source.place + ", fill");
    }
    const Field ditches = ditch_shares(scenario, landscape, reporter);
    const double bank_ratio = scenario.number("ditches.bank_ratio");

    ranges_.resize(range_count(cells.size()));
    std::vector<double> missing(ranges_.size());
    std::atomic<std::size_t> crowded = 0;
    parallel_ranges(cells.size(), [&](std::size_t begin, std::size_t end) {
        Range& range = ranges_[begin / range_size];
        thread_local std::vector<LandShare> found;
        found.clear();
        range.starts.resize(end - begin + 1);
        Mix mix;
        double missing_cells = 0;
        for (std::size_t cell = begin; cell < end; ++cell) {
            double rest = 1;
            for (std::uint32_t entry = map ? map->starts[cell] : 0; map && entry < map->starts[cell + 1]; ++entry) {
                const Meaning& meaning = meanings[map->codes[entry]];
                if (!meaning.use) continue;
                mix.add(*meaning.use, map->values[entry], meaning.is_reserve);
                rest -= map->values[entry];
            }
            if (rest > 1e-6 && filler) mix.add(*filler, rest, false);
            rest = rest > 1e-6 && !filler ? rest : 0;
            if (ditches[cell] * (1 + bank_ratio) > 1 + 1e-6) {
                throw InputError(
                    fmt::format("{}: ditches and banks would take {:.0f} % of the cell at {}, so they are wider than "
                                "their cell. Check the width and its unit.",
                                scenario.place(scenario.has("ditches.share") ? "ditches.share" : "ditches.lines"),
                                100 * ditches[cell] * (1 + bank_ratio), cells.place(cell)));
            }
            if (std::isnan(ditches[cell]) && mix.land > 0) {
                mix = {};
                rest = 1;
            } else if (mix.land > 0 && !mix.cut_ditches(ditches[cell] * (1 - rest), bank_ratio)) {
                ++crowded;
            }
            missing_cells += rest;
            mix.move_to(found);
            range.starts[cell - begin + 1] = found.size();
        }
        range.shares = found;
        missing[begin / range_size] = missing_cells;
    });
    cells_without_data_ = std::accumulate(missing.begin(), missing.end(), 0.0);
    if (cells_without_data_ > 0) {
        reporter.warn(
            fmt::format("{:.6g} ha have no land-use or ditch data. They are left out and counted in skipped_ha; give "
                        "the map a fill to keep them.",
                        cells_without_data_ * cells.grid().cell_ha()));
    }
    if (crowded > 0)
        reporter.warn(fmt::format("in {} cells that are mostly water, the ditches are cut to the land there is.",
                                  crowded.load()));
}

}  // namespace peatvox
