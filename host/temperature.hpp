#pragma once

#include "io/scenario.hpp"
#include "model/forcing.hpp"

namespace peatvox {

/// Chooses the samples of the year, and fits for each the temperature factor as a polynomial in depth.
/// Returns the largest yearly mean of that factor, which it has at the surface.
double fit_temperature(const Scenario& scenario, Forcing& forcing);

}  // namespace peatvox
