// Serves the what-if page and its API.
#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "host/model.hpp"

namespace peatvox {

struct ServeOptions {
    std::string host = "127.0.0.1";
    int port = 8642;
    std::vector<std::string> allowed_hosts;
    std::string language = "en";
    std::string tiles = "pdok";  ///< or none, or an address
    bool may_be_framed = false;  ///< by a page of this computer, such as a notebook
};

/// Answers on threads of its own for as long as it exists. It holds `model_mutex` while it uses the model.
class PageServer {
public:
    PageServer(Model& model, std::timed_mutex& model_mutex, const Scenario& scenario, const ServeOptions& options,
               Reporter& reporter);
    /// Stops the requests that are under way.
    ~PageServer();
    PageServer(const PageServer&) = delete;
    PageServer& operator=(const PageServer&) = delete;

    [[nodiscard]] const std::string& address() const { return address_; }
    void wait() const;

private:
    struct Parts;
    std::unique_ptr<Parts> parts_;
    std::string address_;
};

/// Waits for a model that a server may be using, or throws Interrupted.
std::unique_lock<std::timed_mutex> take_turn(std::timed_mutex& model_mutex, Reporter& reporter);

/// Serves the what-if page and its API until the process is ended.
void serve(Model& model, const Scenario& scenario, const ServeOptions& options, Reporter& reporter);

}  // namespace peatvox
