// What a part says of the job that it belongs to, so that only parts of one job are ever joined.
#pragma once

#include "host/engine/prepared_run.hpp"
#include "io/files/archive.hpp"
#include "io/files/input_record.hpp"

namespace peatvox {

inline constexpr ArchiveFormat part_format{"peatvox checkpoint", 4, "Remove it and compute its part again."};

class JobRecord {
public:
    /// `further_files` are those that an ensemble's members name.
    JobRecord(const char* kind, Scenario scenario, const PreparedRun& first,
              const std::vector<std::string>& further_files = {});

    /// The scenario that a part was written for.
    static Scenario scenario_in(const Archive& part);

    /// Of a further run of the job.
    void add_inputs(const InputIdentity& identity) { inputs.add(InputRecord(identity)); }
    void stamp(Archive& part) const;
    /// Refuses a part of another job or of other files, and says what differs. Returns the files that it rests on.
    InputRecord check(const Archive& part, const std::string& path) const;

    Scenario scenario;
    InputRecord inputs;

private:
    std::string kind_;
    std::string settings_json_;  ///< the given keys, the kind, and the further files
};

/// Whether a part's work is what this release would compute for the run: by the same physics, with all rows that the
/// run needs, and from files that it has a record of. If not, that work is done again.
bool holds_for(const Archive& part, const PreparedRun& setup);
/// The same for any run, which spares setting each up.
bool holds_for_any_run(const Archive& part);
std::string outdated_part_note(const std::string& path);

/// The rows that a part's sums or kept values are laid out by, in their order.
std::vector<column::Row> summed_rows_in(const Archive& part, const PreparedRun& setup);
std::vector<column::Row> kept_rows_in(const Archive& part, const PreparedRun& setup);
void put_layouts(Archive& part, const PreparedRun& setup);

}  // namespace peatvox
