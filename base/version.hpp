#pragma once

namespace peatvox {

const char* version();

}  // namespace peatvox
