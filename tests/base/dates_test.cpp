#include "base/dates.hpp"

#include "tests/support.hpp"

namespace peatvox {
namespace {

TEST(Dates, AreSettledByTheWholeColumn) {
    DateColumn dates;
    dates.add("01/02/2024", "here");
    EXPECT_TRUE(is_refused_with("day or month may come first", [&] { std::ignore = dates.days(); }));
    dates.add("01/13/2024", "there");
    EXPECT_EQ(date_text(dates.days().front()), "2024-01-02");
    EXPECT_TRUE(is_refused_with("is not a date", [&] { dates.add("2023-02-29", "here"); }));
}

}  // namespace
}  // namespace peatvox
