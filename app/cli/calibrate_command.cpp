#include <fmt/core.h>

#include "app/cli/commands.hpp"

namespace peatvox {

void calibrate_command(const Context& context) {
    const Arguments& arguments = context.arguments;
    const Scenario scenario = arguments.read_scenario();
    Model model = context.make_model();
    const Calibration found = calibrate_into(arguments.out, model, scenario, arguments.calibration,
                                             arguments.job.is_forced, context.reporter);
    context.reporter.clear_bar();
    if (found.is_synthetic) fmt::print("Synthetic data.\n");
    print_table(error_table(found));
    if (!found.keys.empty()) {
        fmt::print("{}\n\n", found.validation);
        print_table(key_table(found));
    }
    context.reporter.note(fmt::format("see {}/report.html", arguments.out));
}

}  // namespace peatvox
