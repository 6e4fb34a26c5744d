// Errors, warnings, progress and requests to stop.
#pragma once

#include <set>
#include <stdexcept>
#include <string>
#include <vector>

namespace peatvox {

/// A fault in what the user gave: exit status 2. The message names the place and the cure.
class InputError : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// A file has nothing in the area that was asked for.
class EmptyArea : public InputError {
public:
    using InputError::InputError;
};

/// The work was stopped on request.
class Interrupted : public std::runtime_error {
public:
    using std::runtime_error::runtime_error;
};

/// Collects faults, so that the user hears of all of them at once.
class Faults {
public:
    void add(const std::string& message);
    [[nodiscard]] bool empty() const { return messages_.empty(); }
    void throw_if_any() const;

    /// Runs `step`, and notes its InputError instead of passing it on.
    template <class Step>
    void attempt(Step&& step) {
        try {
            step();
        } catch (const InputError& error) {
            add(error.what());
        }
    }

private:
    std::vector<std::string> messages_;
};

/// Where warnings and progress go, and where a request to stop comes from. This one ignores them all.
/// Calls come from one thread at a time, though not always the caller's.
class Reporter {
public:
    virtual ~Reporter() = default;
    virtual void warn(const std::string& /*message*/) {}
    virtual void note(const std::string& /*message*/) {}
    virtual void progress(const std::string& /*task*/, double /*share_done*/) {}
    virtual bool wants_stop() { return false; }

    /// Reports progress, and throws Interrupted if a stop is wanted.
    void step(const std::string& task, double share_done);
    void warn_of(const std::vector<std::string>& messages) {
        for (const std::string& message : messages) warn(message);
    }
};

/// Passes everything on, and keeps the warnings for run.json.
class RecordingReporter : public Reporter {
public:
    explicit RecordingReporter(Reporter& inner) : inner_(inner) {}
    void warn(const std::string& message) override {
        if (warnings.insert(message).second) inner_.warn(message);
    }
    void note(const std::string& message) override { inner_.note(message); }
    void progress(const std::string& task, double share_done) override { inner_.progress(task, share_done); }
    bool wants_stop() override { return inner_.wants_stop(); }

    std::set<std::string> warnings;

private:
    Reporter& inner_;
};

}  // namespace peatvox
