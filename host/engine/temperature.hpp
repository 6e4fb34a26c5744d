// The weights by which soil temperature enters the exposure.
#pragma once

#include "io/scenario/forcing_settings.hpp"
#include "model/forcing.hpp"

namespace peatvox {

/// Chooses the slabs, and weighs the parts of the year at their depths by the temperature factor.
/// Returns the largest yearly mean of that factor, which it has at the surface.
double fit_temperature(const TemperatureSettings& settings, Forcing& forcing);

}  // namespace peatvox
