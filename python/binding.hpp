// What the parts of the Python module share. Requests and answers cross as JSON text.
#pragma once

#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <exception>
#include <nlohmann/json.hpp>

#include "app/commands/folder_commands.hpp"

namespace peatvox::python {

namespace py = pybind11;
using nlohmann::json;

/// Hears of one call, and a few times a second takes the GIL to show its progress and to look for Ctrl-C.
class Watch : public Reporter {
public:
    explicit Watch(py::object on_progress) : on_progress_(std::move(on_progress)) {}

    void warn(const std::string& message) override { warnings.push_back(message); }
    void note(const std::string& message) override { notes.push_back(message); }
    void progress(const std::string& task, double share_done) override {
        call_python(next_progress_, [&] {
            if (!on_progress_.is_none()) on_progress_(task, share_done);
        });
    }
    bool wants_stop() override {
        call_python(next_look_, [] {
            if (PyErr_CheckSignals() != 0) throw py::error_already_set();
        });
        return raised_ != nullptr;
    }

    /// What Python raised in the meantime goes before whatever the work made of being stopped.
    template <class Work>
    void without_gil(Work work) {
        try {
            const py::gil_scoped_release released;
            work();
        } catch (...) {
            if (!raised_) throw;
        }
        if (raised_) std::rethrow_exception(std::exchange(raised_, nullptr));
    }

    Names warnings, notes;

private:
    template <class Call>
    void call_python(Clock::time_point& not_before, Call call) {
        if (raised_ || Clock::now() < not_before) return;
        const py::gil_scoped_acquire gil;
        try {
            call();
        } catch (const py::error_already_set&) {
            raised_ = std::current_exception();
        }
        not_before = Clock::now() + std::chrono::milliseconds(50);
    }

    py::object on_progress_;
    std::exception_ptr raised_;
    Clock::time_point next_progress_, next_look_;
};

/// A result with what its run.json would hold.
struct Run {
    Result result;
    json record;
};

inline std::string text_of(const json& value) {
    return value.dump(-1, ' ', false, json::error_handler_t::replace);
}

template <class Value>
std::optional<Value> optional_of(const json& value) {
    return value.is_null() ? std::nullopt : std::optional(value.get<Value>());
}

inline Destination destination_of(const json& request) {
    return {request.at("out"), request.at("force"), request.value("language", "en")};
}

/// Each as its name, its keys and its title.
using LayerTexts = std::vector<std::array<std::string, 3>>;
std::vector<LayerSource> sources_of(const LayerTexts& layers);

void bind_session(py::module_& module);
void bind_run(py::module_& module);
void bind_commands(py::module_& module);

}  // namespace peatvox::python
