// What the unit tests share.
#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <string>

#include "base/diagnostics.hpp"
#include "host/demo/demo.hpp"
#include "io/scenario/scenario.hpp"
#include "io/tables/csv_writer.hpp"

namespace peatvox {

/// A folder that goes when the test ends.
class ScratchFolder {
public:
    ScratchFolder()
        : path(std::filesystem::temp_directory_path() /
               ("peatvox-test-" + std::to_string(getpid()) + "-" + std::to_string(++made))) {
        std::filesystem::create_directories(path);
    }
    ~ScratchFolder() {
        std::error_code ignored;
        std::filesystem::remove_all(path, ignored);
    }
    ScratchFolder(const ScratchFolder&) = delete;
    ScratchFolder& operator=(const ScratchFolder&) = delete;

    [[nodiscard]] std::string file(const std::string& name, const std::string& text) const {
        write_text_file(path / name, text);
        return path / name;
    }

    std::filesystem::path path;

private:
    static inline int made = 0;
};

/// The synthetic district, written once for all tests.
inline const Scenario& demo_scenario() {
    static const ScratchFolder folder;
    static Reporter silent;
    static const Scenario scenario = Scenario::from_file(write_demo(folder.path, false, silent));
    return scenario;
}

template <class Step>
testing::AssertionResult is_refused_with(const std::string& words, Step step) {
    try {
        step();
    } catch (const InputError& error) {
        return std::string(error.what()).find(words) != std::string::npos ? testing::AssertionSuccess()
                                                                          : testing::AssertionFailure() << error.what();
    }
    return testing::AssertionFailure() << "it was accepted";
}

}  // namespace peatvox
