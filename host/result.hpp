// With host/model.hpp and io/scenario.hpp, the interface of the library.
#pragma once

#include "host/former_names.hpp"
#include "host/ledger/result.hpp"
#include "io/scenario.hpp"
