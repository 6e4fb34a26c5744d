#include "host/studies/target.hpp"

#include <cmath>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace peatvox {

Target Target::parse(const std::string& text) {
    std::string number = lower_case(text);
    std::erase(number, ' ');
    const bool is_percentage = number.ends_with('%');
    double factor = 1;
    for (const auto& [ending, size] :
         {std::pair<std::string_view, double>{"%", 1}, {"mt", 1e6}, {"kt", 1e3}, {"t", 1}}) {
        if (!number.ends_with(ending)) continue;
        number.resize(number.size() - ending.size());
        factor = size;
        break;
    }
    const auto value = parse_number(number);
    if (!value || (*value > 0 && !number.starts_with('+'))) {
        throw InputError(
            "the target " + in_quotes(text) +
            " is not understood. Give a change with its sign and a decimal point: -49%, -1.5Mt, -250kt or -5000t.");
    }
    return {*value * factor, is_percentage};
}

double Target::goal(double baseline) const {
    return baseline + (is_percentage ? std::abs(baseline) * change / 100 : change);
}

}  // namespace peatvox
