// Decodes the answers of an OPeNDAP server.
#pragma once

#include <string>
#include <vector>

namespace peatvox {

/// The message in a DAP2 server's error, or nothing if the answer is none.
std::string dap2_error(std::string_view answer);

/// The first array of a DAP2 answer, of whole numbers. Throws InputError unless it is whole and has `count` values.
std::vector<short> dap2_array(std::string_view answer, std::size_t count, const std::string& url);

}  // namespace peatvox
