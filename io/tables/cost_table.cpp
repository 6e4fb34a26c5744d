#include "io/tables/cost_table.hpp"

#include <fmt/core.h>

#include <cmath>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "io/tables/csv_writer.hpp"
#include "io/tables/table.hpp"

namespace peatvox {
namespace {

struct CostColumns {
    std::optional<std::size_t> whole, per_ha;
};

CostColumns cost_columns(Table& table) {
    CostColumns columns{.per_ha = table.find("cost_per_ha|cost_eur_per_ha|cost_eur_ha")};
    columns.whole = table.find("cost_eur|cost");
    if (columns.whole == columns.per_ha) columns.whole.reset();
    for (const auto column : {columns.per_ha, columns.whole}) {
        std::string unit = column ? lower_case(table.take_unit(*column)) : "";
        if (unit.ends_with("/ha") && columns.per_ha.value_or(*column) == column) {
            if (columns.whole == column) std::swap(columns.whole, columns.per_ha);
            unit.resize(unit.size() - 3);
        }
        if (!unit.empty() && unit != "eur" && unit != "euro" && unit != "€")
            table.fail(fmt::format("the unit of {} is not understood. Give cost in EUR, or cost_per_ha in EUR/ha.",
                                   in_quotes(table.header()[*column])));
    }
    if (!columns.whole && !columns.per_ha) table.fail("has no column cost or cost_per_ha. Give one of them that name.");
    return columns;
}

}  // namespace

CostTable::CostTable(const std::string& path) {
    Table table(path, {"raise_m"});
    const std::size_t rise = table.column("raise_m");
    const auto region = table.find("region");
    const auto drains = table.find("drains|infiltration");
    const auto [whole, per_ha] = cost_columns(table);
    for (std::size_t column = 0; column < table.header().size() && !region; ++column) {
        if (!table.is_used(column) && !table.header()[column].empty())
            table.fail(fmt::format("has no column region, and {} is not understood. Rename or remove it.",
                                   in_quotes(table.header()[column])));
    }
    while (table.next()) {
        const std::string name = region ? plain_text(table.text(*region)) : "";
        std::string kind = drains ? lower_case(table.text(*drains)) : "";
        if (kind == "none") kind.clear();
        if (!kind.empty() && kind != "passive" && kind != "pressure")
            table.fail(fmt::format("the drains {} are unknown. Give passive, pressure or nothing.", in_quotes(kind)));
        const auto once = table.optional_number(whole);
        const auto each_ha = table.optional_number(per_ha);
        if ((!once && !each_ha) || once.value_or(0) < 0 || each_ha.value_or(0) < 0)
            table.fail("needs a cost of 0 or more. Give it, or remove the row to rule the option out.");
        const Option option{name, std::lround(1000 * table.number(rise, 0, 5)), kind};
        if (!prices_.try_emplace(option, Price{once.value_or(0), each_ha.value_or(0)}).second)
            table.fail("repeats the region, rise and drains of an earlier row. Keep one.");
        if (!name.empty()) regions.try_emplace(name, table.place());
    }
    if (prices_.empty()) throw InputError(path + ": has no rows. Give a cost for each option.");
}

double CostTable::cost(const std::string& region, double raise_m, const std::string& drains, double area_ha) const {
    const long raise_mm = std::lround(1000 * raise_m);
    auto found = prices_.find({region, raise_mm, drains});
    if (found == prices_.end()) found = prices_.find({"", raise_mm, drains});
    return found == prices_.end() ? NAN : found->second.whole + found->second.per_ha * area_ha;
}

}  // namespace peatvox
