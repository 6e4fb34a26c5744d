#include "host/site/materials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/text.hpp"
#include "io/tables/table.hpp"
#include "model/forcing.hpp"

namespace peatvox {
namespace {

/// Peat, clay, sandy clay and sand, from Atlans.jl (Deltares).
constexpr std::array<Material, MaterialTable::built_in_rows> built_in{{{0.03F, 0.30F, 0.022F, 2.3F, 10500, 3500},
                                                                       {0.005F, 0.065F, 0.003F, 1.34F, 17000, 16000},
                                                                       {0.002F, 0.03F, 0.0008F, 1.165F, 19000, 17500},
                                                                       {0.0001F, 0.0023F, 0, 1.25F, 19000, 17000}}};

struct Parameter {
    const char* spellings;
    float Material::*member;
    double highest;
};

constexpr std::array<Parameter, 12> parameters{{
    {"a", &Material::a, 1},
    {"b", &Material::b, 2},
    {"c", &Material::c, 1},
    {"ocr", &Material::ocr, 1000},
    {"gamma_wet", &Material::wet_n_m3, 40000},
    {"gamma_dry", &Material::dry_n_m3, 40000},
    {"shrinkage_degree|n", &Material::ripening_n, 10},
    {"mass_fraction_lutum|clay_fraction|L", &Material::clay_fraction, 1},
    {"mass_fraction_organic|organic_fraction|H", &Material::organic_fraction, 1},
    {"rho_bulk", &Material::bulk_kg_m3, 4000},
    {"oxidation_rate", &Material::atlantis_kg_m3_day, 1},
    {"minimal_mass_fraction_organic", &Material::min_organic_fraction, 0.99},
}};

constexpr Material nothing_given{NAN, NAN, NAN, NAN, NAN, NAN};

/// Empty if the run can use it.
std::string fault_of(const Material& material, const MaterialSettings& settings) {
    if (settings.consolidates) {
        if (std::isnan(material.a + material.b + material.c + material.ocr + material.wet_n_m3 + material.dry_n_m3))
            return "consolidation needs a, b, c, ocr, gamma_wet and gamma_dry. Fill them in.";
        const bool is_rigid = material.a == 0 && material.b == 0 && material.c == 0;
        if (material.b <= material.a && !is_rigid)
            return fmt::format("b ({}) must be larger than a ({}). Are they swapped? Rigid soil has a, b and c all 0.",
                               material.b, material.a);
        if (material.ocr < 1 && !is_rigid)
            return fmt::format("ocr is {}, but an overconsolidation ratio is at least 1.", material.ocr);
        if (material.wet_n_m3 < water_weight_n_m3 || material.dry_n_m3 < 100)
            return "gamma_wet must be at least water's 9810, and gamma_dry 100. Give both in N/m3, or put (kN/m3) "
                   "after their names.";
    }
    if (settings.shrinks.value && material.ripening_n > 0 &&
        !(material.clay_fraction + material.organic_fraction <= 1.0001F))
        return "shrinkage needs mass_fraction_lutum and mass_fraction_organic, together at most 1. Fill them in.";
    if (settings.is_for_atlantis && std::isnan(material.organic_fraction))
        return "mass_fraction_organic is missing. Fill it in; 0 for mineral soil.";
    return "";
}

Material with_keys(Material material, std::size_t code, const MaterialSettings& settings) {
    if (settings.is_for_atlantis || (code != lithoclass::peat && code != lithoclass::clay)) return material;
    const auto& given = settings.isotaches.value[code - lithoclass::peat];
    for (std::size_t at = 0; at < given.size(); ++at)
        material.*parameters[at].member = given[at].value_or(material.*parameters[at].member);
    if (const std::string fault = fault_of(material, settings); !fault.empty())
        throw InputError(fmt::format("{}: for {}, {}", settings.isotaches.place.text,
                                     code == lithoclass::peat ? "peat" : "clay", fault));
    return material;
}

std::string first_spelling(const Parameter& parameter) {
    return split(parameter.spellings, '|').front();
}

MaterialRow row_of(const Material& material, std::uint32_t key, const OrganicDensity& density) {
    OrganicContent organic = density.at(material.organic_fraction);
    organic.kg_m3 = given_or(organic.fraction * material.bulk_kg_m3, organic.kg_m3);
    return {material,
            key,
            organic,
            static_cast<float>(material.isotache_exponent()),
            material.c > 0 ? static_cast<float>(material.log_initial_age_days()) : 0,
            static_cast<float>(material.water_m3_kg()),
            static_cast<float>(material.solids_m3_kg())};
}

}  // namespace

OrganicDensity::OrganicDensity(const MaterialSettings& settings)
    : pure_kg_m3(settings.organic_density_kg_m3), scale(settings.density_scale) {}

OrganicContent OrganicDensity::at(double organic_fraction) const {
    return {static_cast<float>(organic_fraction),
            static_cast<float>(pure_kg_m3 * -std::expm1(-organic_fraction / scale))};
}

Materials::Materials(const MaterialSettings& settings, const Subsurface& subsurface)
    : path_(settings.table.path), has_geotop_classes_(!settings.is_for_atlantis) {
    const OrganicDensity density(settings);
    for (const Material& material : built_in)
        rows_.push_back(row_of(with_keys(material, lithoclass::peat + rows_.size(), settings), 0, density));
    for (const auto& [key, material] : read_table(settings, subsurface))
        rows_.push_back(row_of(with_keys(material, key % 256, settings), key, density));
    if (!subsurface.layer_parameters.empty()) add_layers(settings, subsurface);
}

/// A row for each different layer, after the table's own and with a key that no search asks for.
void Materials::add_layers(const MaterialSettings& settings, const Subsurface& subsurface) {
    std::vector<std::pair<const Parameter*, const std::vector<float>*>> given;
    for (const Parameter& parameter : parameters) {
        const auto values = subsurface.layer_parameters.find(first_spelling(parameter));
        if (values != subsurface.layer_parameters.end()) given.emplace_back(&parameter, &values->second);
    }
    const OrganicDensity density(settings);
    using Bits = std::array<std::uint32_t, sizeof(Material) / sizeof(float)>;
    std::map<Bits, std::uint32_t> known;
    for (std::size_t index = 0; index < subsurface.voxels.size(); ++index) {
        const Voxel voxel = subsurface.voxels[index];
        const Material* listed = find(voxel.unit, voxel.lithoclass);
        Material material = listed != nullptr ? *listed : nothing_given;
        std::string fault;
        for (const auto& [parameter, values] : given) {
            const float value = (*values)[index];
            material.*parameter->member = given_or(value, material.*parameter->member);
            if (value < 0 || value > parameter->highest)
                fault = fmt::format("{} is {}, but must lie between 0 and {}. Check its unit.",
                                    first_spelling(*parameter), value, parameter->highest);
        }
        const auto [entry, is_new] = known.try_emplace(std::bit_cast<Bits>(material), rows_.size());
        row_of_voxel_.push_back(entry->second);
        if (!is_new) continue;
        if (fault.empty()) fault = fault_of(material, settings);
        if (!fault.empty()) {
            const std::size_t cell =
                std::ranges::upper_bound(subsurface.first_voxel, index) - subsurface.first_voxel.begin() - 1;
            throw InputError(
                fmt::format("geology {} with lithology {} in the cell at {}, by the Atlantis model and {}{}: {}",
                            voxel.unit, voxel.lithoclass, subsurface.cells.place(cell), path_,
                            listed == nullptr ? ", which has no row for it" : "", fault));
        }
        rows_.push_back(row_of(material, UINT32_MAX, density));
    }
}

std::map<std::uint32_t, Material> Materials::read_table(const MaterialSettings& settings,
                                                        const Subsurface& subsurface) {
    std::map<std::uint32_t, Material> by_key;
    if (path_.empty()) {
        if (!has_geotop_classes_)
            throw InputError(settings.table.place + " is needed with an Atlantis model. Name its parameter CSV.");
        if (settings.shrinks.value) {
            throw InputError(settings.shrinks.place.text +
                             " needs processes.parameters: a table with lithology, shrinkage_degree, "
                             "mass_fraction_lutum and mass_fraction_organic. GeoTOP does not say how ripe a clay is.");
        }
        return by_key;
    }
    Table table(path_, {"lithology|lithoclass|lithok"});
    const std::size_t code = table.column("lithology|lithoclass|lithok");
    const auto unit = table.find("geology|unit|strat");
    const auto& by_layer = subsurface.layer_parameters;
    if (settings.shrinks.value && !by_layer.contains("shrinkage_degree"))
        std::ignore = table.column("shrinkage_degree|n");
    std::vector<std::string> with_defaults;
    std::vector<std::optional<std::size_t>> columns;
    for (const Parameter& parameter : parameters) {
        columns.push_back(table.find(parameter.spellings));
        const bool is_mechanical = &parameter - parameters.data() < 6;
        const bool is_of_clay =
            parameter.member == &Material::ripening_n || parameter.member == &Material::clay_fraction;
        const bool counts = is_mechanical ? settings.consolidates : is_of_clay ? settings.shrinks.value : true;
        if (counts && !by_layer.contains(first_spelling(parameter))) with_defaults.emplace_back(parameter.spellings);
    }
    with_defaults.emplace_back("geology|unit|strat");
    for (const char* for_slow_drainage : {"c_v", "drainage_factor"}) std::ignore = table.find(for_slow_drainage);
    warning_ = table.unused_column_warning(with_defaults);
    while (table.next()) {
        const auto lithoclass = static_cast<std::uint8_t>(table.integer(code, 0, 254));
        Material material = has_geotop_classes_ ? built_in[MaterialTable::built_in_row(lithoclass)] : nothing_given;
        for (const Parameter& parameter : parameters) {
            const auto column = columns[&parameter - parameters.data()];
            if (table.optional_number(column))
                material.*parameter.member = static_cast<float>(table.number(*column, 0, parameter.highest));
        }
        if (const std::string fault = fault_of(material, settings); !fault.empty() && by_layer.empty())
            table.fail(fault);
        const bool is_for_all = !unit || table.text(*unit).empty() || table.text(*unit) == "*";
        const std::uint32_t key =
            MaterialTable::key_of(is_for_all ? MaterialTable::any_unit : table.integer(*unit, 0, 65535), lithoclass);
        if (!by_key.try_emplace(key, material).second)
            table.fail("this unit and lithoclass were listed before. Keep one row.");
    }
    return by_key;
}

}  // namespace peatvox
