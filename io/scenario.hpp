// With host/model.hpp and host/result.hpp, the interface of the library.
#pragma once

#include "io/scenario/scenario.hpp"
