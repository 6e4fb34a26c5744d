#include "base/version.hpp"

namespace peatvox {

const char* version() {
    return PEATVOX_VERSION;
}

}  // namespace peatvox
