#include "io/tables/csv_writer.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>

namespace peatvox {
namespace {

TEST(CsvWriter, RowsOfNumbersAreWrittenAsEachAlone) {
    std::vector<double> values{0, -0.0, 1, -10, 999, 1000, 0.9999995, -4e-7, 5e-7, 1e-3, 9999999.5, 1e7, 1e300, NAN};
    std::mt19937 random(1);
    std::uniform_real_distribution<double> share(-1, 1);
    for (int index = 0; index < 20'000; ++index) {
        const double value = share(random) * std::pow(10, index % 17 - 7);
        const double steps = std::pow(10, index % 7);
        values.insert(values.end(), {value, std::round(value * steps) / steps});
    }
    std::string expected;
    for (const double value : values) expected.append(",").append(csv_number(value));
    std::string text;
    append_csv_numbers(text, values);
    EXPECT_TRUE(text == expected);
    EXPECT_TRUE(text.starts_with(",0,0,1,-10,999,1000,"));
}

}  // namespace
}  // namespace peatvox
