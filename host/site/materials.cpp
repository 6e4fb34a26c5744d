#include "host/site/materials.hpp"

#include <fmt/core.h>

#include <cmath>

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

void check(const Material& material, const MaterialSettings& settings, const Table& table) {
    if (settings.consolidates) {
        if (std::isnan(material.a + material.b + material.c + material.ocr + material.wet_n_m3 + material.dry_n_m3))
            table.fail("consolidation needs a, b, c, ocr, gamma_wet and gamma_dry. Fill them in.");
        if (material.b <= material.a)
            table.fail(fmt::format("b ({}) must be larger than a ({}). Are they swapped?", material.b, material.a));
        if (material.ocr < 1)
            table.fail(fmt::format("ocr is {}, but an overconsolidation ratio is at least 1.", material.ocr));
        if (material.wet_n_m3 < water_weight_n_m3 || material.dry_n_m3 < 100)
            table.fail("gamma_wet must be at least water's 9810, and gamma_dry 100. Give both in N/m3, not kN/m3.");
    }
    if (settings.shrinks.value && material.ripening_n > 0 &&
        !(material.clay_fraction + material.organic_fraction <= 1.0001F)) {
        table.fail("shrinkage needs mass_fraction_lutum and mass_fraction_organic, together at most 1. Fill them in.");
    }
    if (settings.is_for_atlantis && std::isnan(material.organic_fraction))
        table.fail("mass_fraction_organic is missing. Fill it in; 0 for mineral soil.");
}

MaterialRow row_of(const Material& material, std::uint32_t key, const OrganicDensity& density) {
    OrganicContent organic = density.at(material.organic_fraction);
    organic.kg_m3 = given_or(organic.fraction * material.bulk_kg_m3, organic.kg_m3);
    return {material,
            key,
            organic,
            static_cast<float>(material.isotache_exponent()),
            static_cast<float>(material.log_initial_age_days()),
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

Materials::Materials(const MaterialSettings& settings)
    : path_(settings.table.path), has_geotop_classes_(!settings.is_for_atlantis) {
    const OrganicDensity density(settings);
    for (const Material& material : built_in) rows_.push_back(row_of(material, 0, density));
    for (const auto& [key, material] : read_table(settings)) rows_.push_back(row_of(material, key, density));
}

std::map<std::uint32_t, Material> Materials::read_table(const MaterialSettings& settings) const {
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
    if (settings.shrinks.value) std::ignore = table.column("shrinkage_degree|n");
    while (table.next()) {
        const auto lithoclass = static_cast<std::uint8_t>(table.integer(code, 0, 254));
        Material material = has_geotop_classes_ ? built_in[MaterialTable::built_in_row(lithoclass)]
                                                : Material{NAN, NAN, NAN, NAN, NAN, NAN};
        for (const Parameter& parameter : parameters) {
            const auto column = table.find(parameter.spellings);
            if (table.optional_number(column))
                material.*parameter.member = static_cast<float>(table.number(*column, 0, parameter.highest));
        }
        check(material, settings, table);
        const bool is_for_all = !unit || table.text(*unit).empty() || table.text(*unit) == "*";
        const std::uint32_t key =
            MaterialTable::key_of(is_for_all ? MaterialTable::any_unit : table.integer(*unit, 0, 65535), lithoclass);
        if (!by_key.try_emplace(key, material).second)
            table.fail("this unit and lithoclass were listed before. Keep one row.");
    }
    return by_key;
}

}  // namespace peatvox
