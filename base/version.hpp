// Which release this is.
#pragma once

namespace peatvox {

const char* version();
/// That it was built from, with "+changes" if the sources differed from it. Empty where that is not known.
const char* commit();

}  // namespace peatvox
