// The physics, written once as templates over a number type. These headers have no include guard: Highway
// includes them once per instruction set, each time inside a namespace that supplies the number type's
// primitives (see model/scalar.hpp for the list).
//
// A shortcut taken on `any_lane` must give every lane the bits it would have had without it. That keeps a
// column's result independent of its neighbours, and so of threads and ranks.

#include "model/physics/functions.hpp"

#include "model/physics/exposure.hpp"
#include "model/physics/groundwater.hpp"
#include "model/physics/mechanics.hpp"
#include "model/physics/oxidation.hpp"
#include "model/physics/peatland.hpp"

#include "model/physics/layers.hpp"
#include "model/physics/wetness.hpp"

#include "model/physics/single_years.hpp"

#include "model/physics/normal_years.hpp"

#include "model/physics/year.hpp"
