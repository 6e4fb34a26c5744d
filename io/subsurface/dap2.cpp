#include "io/subsurface/dap2.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdint>

#include "base/diagnostics.hpp"
#include "base/text.hpp"

namespace peatvox {

std::string dap2_error(std::string_view answer) {
    // It may also follow the part of an array that was sent before the failure.
    const std::size_t start = answer.rfind("Error {");
    const std::size_t label = answer.find("message", start);
    const std::size_t quote = answer.find('"', label);
    if (quote == std::string_view::npos) return "";
    constexpr std::size_t most_letters = 400;
    std::string message;
    for (std::size_t at = quote + 1; at < answer.size() && answer[at] != '"' && message.size() < most_letters; ++at) {
        if (answer[at] == '\\' && at + 1 < answer.size()) ++at;
        message += static_cast<unsigned char>(answer[at]) < 32 ? ' ' : answer[at];
    }
    return std::string(trimmed(message));
}

/// After the text that describes it, an array is its length twice and then its values, each as four bytes with the
/// highest first.
std::vector<short> dap2_array(std::string_view answer, std::size_t count, const std::string& url) {
    const std::size_t mark = answer.find("Data:\n");
    const std::string_view data = mark == std::string_view::npos ? "" : answer.substr(mark + 6);
    const auto word = [&](std::size_t number) {
        std::uint32_t value = 0;
        for (const unsigned char byte : data.substr(4 * number, 4)) value = value << 8 | byte;
        return value;
    };
    if (const std::string message = dap2_error(answer); !message.empty())
        throw InputError(fmt::format("{}: the server says: \"{}\".", url, message));
    if (data.size() < 8 + 4 * count || word(0) != count || word(1) != count)
        throw InputError(url + ": the answer broke off.");
    std::vector<short> values(count);
    for (std::size_t index = 0; index < count; ++index) values[index] = static_cast<short>(word(2 + index));
    return values;
}

}  // namespace peatvox
