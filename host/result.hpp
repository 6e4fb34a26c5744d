// With host/model.hpp and io/scenario.hpp, the interface of the library.
#pragma once

#include "host/ledger/result.hpp"
#include "io/scenario.hpp"
