#include <host/model.hpp>
#include <iostream>

int main(int count, char** words) {
    try {
        peatvox::Reporter silent;
        peatvox::Model model;
        const peatvox::Result result =
            model.run(peatvox::Scenario::from_file(count > 1 ? words[1] : "scenario.toml"), silent);
        std::cout << result.total(0)[peatvox::amount::oxidation_t_co2] << " t CO2 in the first year\n";
    } catch (const std::exception& error) {
        std::cerr << error.what() << '\n';
        return 1;
    }
}
