#include "host/site/legends.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/tables/table.hpp"

namespace peatvox {
namespace embedded {
extern const std::string_view lgn_legend, dutch_classes, management_types;
}

namespace {

using enum LandUse;

const std::map<std::string, std::vector<LandUse>>& land_uses_by_name() {
    static const auto all = [] {
        const std::vector<std::pair<const char*, std::vector<LandUse>>> other_names{
            {"farmland|ryegrass|ryegrass sward", {grassland, arable}},
            {"forest|woodland", {forest_deciduous, forest_coniferous, forest_mixed}},
            {"deciduous", {forest_deciduous}},
            {"coniferous", {forest_coniferous}},
            {"mixed", {forest_mixed}},
            {"species-rich fen|species-rich fens", {fen}},
            {"meadowbird land", {meadowbird}},
            {"ditch bank, intensive|ditch bank, intensive use", {bank_intensive}},
            {"ditch bank, extensive|ditch bank, extensive use", {bank_extensive}},
            {"ditch, not eutrophic|not eutrophic ditch", {ditch_clean}},
            {"eutrophic ditch", {ditch_eutrophic}},
            {"other types of land use", {other}}};
        std::map<std::string, std::vector<LandUse>> by_name;
        for (std::size_t use = 0; use < land_use_count; ++use)
            by_name[name_key(land_use_names[use])] = {static_cast<LandUse>(use)};
        for (const auto& [spellings, uses] : other_names) {
            for (const std::string& spelling : split(spellings, '|')) by_name[name_key(spelling)] = uses;
        }
        return by_name;
    }();
    return all;
}

/// 12 and 12.0 are one code, but 1.2 and -12 are others.
std::string code_key(std::string_view code) {
    std::string pointed(trimmed(code));
    std::ranges::replace(pointed, ',', '.');
    const auto number = parse_number(pointed);
    return number ? fmt::format("{:.15g}", *number) : name_key(code);
}

/// From one of our tables of code, description and land use. What the legend has already stays.
void add_codes(std::string_view table, Legend& legend) {
    for (const std::string& line : split(table.substr(table.find('\n')), '\n')) {
        const std::vector<std::string> cells = split(line, ',');
        if (cells.size() > 1)
            legend.try_emplace(code_key(cells.front()), land_use_named(cells.back(), "a built-in legend"));
    }
}

}  // namespace

std::vector<LandUse> land_uses_named(std::string_view name, const std::string& place) {
    const auto found = land_uses_by_name().find(name_key(name));
    if (found != land_uses_by_name().end()) return found->second;
    const std::vector<std::string> known(land_use_names.begin(), land_use_names.end());
    throw InputError(fmt::format("{}: {} is an unknown land use or habitat. Did you mean {}? Known are: {}.", place,
                                 in_quotes(name), nearest_name(name, known), fmt::join(known, ", ")));
}

LandUse land_use_named(std::string_view name, const std::string& place) {
    return land_uses_named(name, place).front();
}

std::optional<LandUse> find_land_use(std::string_view name) {
    const auto found = land_uses_by_name().find(name_key(name));
    return found == land_uses_by_name().end() ? std::nullopt : std::optional(found->second.front());
}

Legend lgn_legend() {
    Legend legend;
    for (const std::string& line : split(embedded::lgn_legend, '\n')) {
        const std::vector<std::string> cells = split(line, ',');
        if (parse_number(cells.front()))
            legend[cells.front()] = legend[name_key(cells[1])] = land_use_named(cells.back(), "the LGN legend");
    }
    return legend;
}

Legend built_in_legend(bool is_lgn4) {
    Legend legend = lgn_legend();
    if (is_lgn4) {
        legend["44"] = meadowbird;
        legend["45"] = other;
    }
    add_codes(embedded::dutch_classes, legend);
    add_codes(embedded::management_types, legend);
    return legend;
}

Legend read_legend(const std::string& path) {
    Table table(path, {"code|target_type", "land_use|habitat"});
    const std::size_t code = table.column("code|target_type");
    const std::size_t name = table.column("land_use|habitat");
    Legend legend;
    while (table.next()) {
        const LandUse use = land_use_named(table.text(name), table.place());
        if (table.text(code).empty()) table.fail("the code is blank. Fill it in, or remove the row.");
        if (legend.try_emplace(code_key(table.text(code)), use).first->second != use)
            table.fail(fmt::format("code {} was listed before with another land use. Keep one row.",
                                   in_quotes(table.text(code))));
    }
    return legend;
}

Legend target_type_legend(const std::string& path) {
    Legend legend = path.empty() ? Legend() : read_legend(path);
    for (const auto& [codes, use] : {std::pair{"lv3.7|lv3.8|lv3.9|lv4.4", forest_deciduous},
                                     {"lv3.3|lv4b3", reedland},
                                     {"lv3.4|lv3.6", fen},
                                     {"zk4.2|ri3.2|ri3.3|ri4.2|ri4b4|lv3.5", meadowbird},
                                     {"lv3.1|lv3.2", open_water}}) {
        for (const std::string& code : split(codes, '|')) legend.try_emplace(code_key(code), use);
    }
    add_codes(embedded::management_types, legend);
    return legend;
}

std::optional<LandUse> look_up(const Legend& legend, std::string_view code) {
    // A description may follow the code, as in "lv 3.7 bos van laagveen".
    const std::size_t last_digit = code.find_last_of("0123456789");
    const bool has_description = last_digit != std::string_view::npos && code.substr(last_digit + 1).starts_with(' ');
    for (const std::string_view spelling : {code, has_description ? code.substr(0, last_digit + 1) : code}) {
        if (const auto found = legend.find(code_key(spelling)); found != legend.end()) return found->second;
    }
    return find_land_use(code);
}

}  // namespace peatvox
