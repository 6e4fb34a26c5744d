#include "host/studies/ensemble_maps.hpp"

#include <algorithm>
#include <cmath>

#include "base/parallel.hpp"
#include "base/version.hpp"
#include "host/ledger/outputs.hpp"

namespace peatvox {
namespace {

constexpr double steps_per_unit = 16384;
constexpr std::size_t quantity_count = 3;

std::array<const MapQuantity*, quantity_count> mapped() {
    return {&map_named("oxidation"), &map_named("subsidence"), &map_named("net_co2e")};
}

}  // namespace

EnsembleMaps::EnsembleMaps(std::size_t cell_count, std::size_t map_years)
    : cell_count_(cell_count),
      sums_(cell_count * map_years * quantity_count),
      squares_(sums_.size()),
      is_left_out_(cell_count) {}

void EnsembleMaps::clear() {
    std::ranges::fill(sums_, 0);
    std::ranges::fill(squares_, 0);
    std::ranges::fill(is_left_out_, 0);
}

void EnsembleMaps::add(const Result& member) {
    const auto quantities = mapped();
    parallel_ranges(cell_count_, [&](std::size_t begin, std::size_t end) {
        for (std::size_t step = 0; step < member.request.map_years.size(); ++step) {
            for (std::size_t cell = begin; cell < end; ++cell) {
                const CellResult found = member.cell(step, cell);
                if (found.amounts[amount::area_ha] == 0) is_left_out_[cell] = 1;
                for (std::size_t index = 0, at = (step * cell_count_ + cell) * quantity_count; index < quantity_count;
                     ++index, ++at) {
                    const auto steps =
                        static_cast<std::uint64_t>(std::llrint(quantities[index]->value(found) * steps_per_unit));
                    sums_[at] += steps;
                    squares_[at] += steps * steps;
                }
            }
        }
    });
}

void EnsembleMaps::add(const Archive& part) {
    const auto join = [&]<class T>(std::vector<T>& to, const char* name, auto combine) {
        const std::vector<T> from = part.get<T>(name);
        if (from.size() != to.size()) part.fail_as_damaged("its maps do not fit these inputs");
        std::ranges::transform(to, from, to.begin(), combine);
    };
    join(sums_, "map_sums", std::plus<>());
    join(squares_, "map_squares", std::plus<>());
    join(is_left_out_, "is_left_out", std::bit_or<>());
}

void EnsembleMaps::save(Archive& part) const {
    part.put("map_sums", sums_);
    part.put("map_squares", squares_);
    part.put("is_left_out", is_left_out_);
}

void EnsembleMaps::write(const std::string& path, const PreparedRun& setup, const std::vector<int>& years,
                         std::size_t members, Reporter& reporter, const std::string& subtitle) const {
    std::vector<MapVariable> variables;
    for (const MapQuantity* quantity : mapped()) {
        const MapVariable& of = quantity->variable;
        variables.push_back({of.name + "_mean", of.unit, of.description + ": mean of the members"});
        variables.push_back({of.name + "_std", of.unit, of.description + ": standard deviation of the members"});
    }
    const auto count = static_cast<double>(members);
    const CellValues values = [&](std::size_t step, std::uint32_t cell, float* all) {
        for (std::size_t index = 0, at = (step * cell_count_ + cell) * quantity_count; index < quantity_count;
             ++index, ++at) {
            const double mean = static_cast<double>(static_cast<std::int64_t>(sums_[at])) / count;
            const auto centre = static_cast<std::uint64_t>(std::llrint(mean));
            const double offset = mean - std::rint(mean);
            const double spread =
                static_cast<double>(squares_[at] - 2 * centre * sums_[at] + members * centre * centre) -
                count * offset * offset;
            *all++ = is_left_out_[cell] != 0 ? NAN : static_cast<float>(mean / steps_per_unit);
            *all++ = is_left_out_[cell] != 0 || members < 2
                         ? NAN
                         : static_cast<float>(std::sqrt(std::max(spread, 0.0) / (count - 1)) / steps_per_unit);
        }
        return true;
    };
    write_maps(path, marked_title(setup.output) + subtitle, std::string("peatvox ") + version(), setup.site.cells(),
               time_axis(years), variables, values, reporter);
}

}  // namespace peatvox
