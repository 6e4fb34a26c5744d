#include "host/site/map_units.hpp"

#include <fmt/format.h>

#include "io/files/units.hpp"

namespace peatvox {

double unit_factor(std::string_view key_unit, const std::string& given, const std::string& declared) {
    return factor_to(accepted_units(key_unit), given.empty() ? declared : given, "the map");
}

MapMeaning::MapMeaning(const Key& key, const Source& source, const std::string& declared_unit) {
    using Direction = DeclaredUnit::Direction;
    const std::string& unit = source.unit.empty() ? declared_unit : source.unit;
    try {
        factor = factor_to(accepted_units(key.unit), unit, source.path);
    } catch (const InputError& error) {
        throw InputError(fmt::format("{}: {} Or say what it holds, with unit = \"...\".", source.place, error.what()));
    }
    DeclaredUnit said(source.unit);
    const DeclaredUnit declared(declared_unit);
    if (said.datum == DeclaredUnit::Datum::unsaid) said.datum = declared.datum;
    if (said.direction == Direction::unsaid) said.direction = declared.direction;

    const bool is_head = key.sense == Sense::water_level;
    const bool is_water = is_head || key.sense == Sense::water_depth;
    if (is_water) {
        const bool is_declared_level =
            said.datum == DeclaredUnit::Datum::unsaid ? is_head : said.datum == DeclaredUnit::Datum::nap;
        is_level = source.reference.empty() ? is_declared_level : source.reference == "nap";
        const bool is_open = source.reference.empty() && said.datum == DeclaredUnit::Datum::unsaid;
        if (is_open && said.direction == (is_head ? Direction::down : Direction::up)) {
            throw InputError(fmt::format(
                "{}: {} declares that it counts {}, but not from where. Give reference = \"nap\" or \"surface\".",
                source.place, source.path, is_head ? "downward" : "upward"));
        }
    }
    const bool is_downward = is_water ? !is_level : key.sense == Sense::downward;
    if (!source.keeps_sign && said.direction == (is_downward ? Direction::up : Direction::down)) factor = -factor;
}

}  // namespace peatvox
