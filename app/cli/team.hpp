// Joins the other ranks of an MPI job, if this process is one.
#pragma once

#include <memory>

#include "host/jobs/job.hpp"

namespace peatvox {

/// The MPI ranks if a launcher started this process, else a team of one.
std::unique_ptr<Team> join_team();

}  // namespace peatvox
