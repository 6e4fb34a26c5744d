// PEATVOX_EXPECT states what a function relies on. Builds with the tests check it; others do not evaluate it.
#pragma once

#include <stdexcept>
#include <string>

#ifdef PEATVOX_CHECKS
#define PEATVOX_EXPECT(condition) ((condition) ? void() : ::peatvox::fail_expectation(#condition, __FILE__, __LINE__))
#else
#define PEATVOX_EXPECT(condition) (false ? void(condition) : void())
#endif

namespace peatvox {

[[noreturn]] inline void fail_expectation(const char* condition, const char* file, int line) {
    throw std::logic_error(std::string(file) + ":" + std::to_string(line) + ": expected " + condition +
                           ". This is a fault of peatvox; please report it.");
}

}  // namespace peatvox
