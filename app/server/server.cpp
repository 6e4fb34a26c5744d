#include "app/server/server.hpp"

#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>
#include <csignal>
#include <future>

#include "app/server/api.hpp"
#include "app/server/capped_server.hpp"
#include "base/text.hpp"

namespace peatvox {
namespace embedded {
extern const std::string_view index_html, style_css, main_js, state_js, api_js, map_js, charts_js, profiles_js,
    format_js, places_js, texts_json, totals_js, leaflet_js, leaflet_css, chart_js;
}

namespace {

using httplib::Response;
constexpr int most_waiting = 48;
constexpr std::size_t most_clients = 1024;

void refuse(Response& response, int status, const std::string& cause) {
    response.status = status;
    response.set_content(
        nlohmann::json{{"error", cause}}.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace),
        "application/json");
}

}  // namespace

/// Each page's newest turn and its progress. A request of an older turn is dropped.
class Clients {
public:
    struct State {
        std::atomic<int> turn = 0;
        std::atomic<double> share_done = 0;
    };

    std::shared_ptr<State> announce(const Query& query) {
        const int turn = turn_of(query);
        const std::string name = query.text("client");
        if (name.size() > 64) throw InputError("client must be at most 64 characters.");
        if (name.empty()) return std::make_shared<State>();
        const std::lock_guard guard(mutex_);
        if (states_.size() >= most_clients)
            std::erase_if(states_, [](const auto& entry) { return entry.second.use_count() == 1; });
        auto state = states_.try_emplace(name, std::make_shared<State>()).first->second;
        state->turn = std::max(state->turn.load(), turn);
        return state;
    }

    static int turn_of(const Query& query) { return query.integer("turn", 0, 1'000'000'000, 0); }

private:
    std::mutex mutex_;
    std::map<std::string, std::shared_ptr<State>> states_;
};

namespace {

class RequestReporter : public Reporter {
public:
    RequestReporter(Clients::State& client, std::optional<int> turn, const std::atomic<bool>& is_closing)
        : client_(client), turn_(turn), is_closing_(is_closing) {}
    void progress(const std::string& /*task*/, double share_done) override { client_.share_done = share_done; }
    bool wants_stop() override { return is_closing_ || (turn_ && client_.turn > *turn_); }

private:
    Clients::State& client_;
    std::optional<int> turn_;
    const std::atomic<bool>& is_closing_;
};

/// Another site can point a name of its own at this address, or make the browser ask: both show in the headers.
std::string objection_to(const httplib::Request& request, const ServeOptions& options) {
    const std::string host = lower_case(request.get_header_value("Host"));
    const std::size_t colon = host.rfind(':');
    const std::string name =
        colon != std::string::npos && host.find_first_not_of("0123456789", colon + 1) == std::string::npos
            ? host.substr(0, colon)
            : host;
    in_addr address{};
    const bool is_own = name == "localhost" || name == "127.0.0.1" || name == "[::1]" ||
                        name == lower_case(options.host) ||
                        std::ranges::find(options.allowed_hosts, name, lower_case) != options.allowed_hosts.end() ||
                        (options.host == "0.0.0.0" && inet_pton(AF_INET, name.c_str(), &address) == 1);
    if (!is_own)
        return "the Host header names another computer. Use the address that peatvox printed, or start it with "
               "--allow-host.";
    if (request.has_header("Origin") && lower_case(request.get_header_value("Origin")) != "http://" + host)
        return "the Origin header names another site.";
    const std::string site = request.get_header_value("Sec-Fetch-Site");
    if (request.path != "/" && (site == "cross-site" || site == "same-site"))
        return "the request comes from another site.";
    return "";
}

/// With {z}, {x} and {y} in it; empty for none.
std::string tile_address(const std::string& given) {
    if (given == "none") return "";
    if (given == "pdok")
        return "https://service.pdok.nl/kadaster/brt-achtergrondkaart/wmts/v2_0/grijs/EPSG:28992/{z}/{x}/{y}.png";
    std::string address = given;
    for (const auto& [wmts, own] :
         {std::pair<std::string, std::string>{"{TileMatrix}", "{z}"}, {"{TileCol}", "{x}"}, {"{TileRow}", "{y}"}}) {
        if (const std::size_t at = address.find(wmts); at != std::string::npos) address.replace(at, wmts.size(), own);
    }
    const std::size_t host = address.starts_with("https://") ? 8 : address.starts_with("http://") ? 7 : 0;
    const std::size_t path = lower_case(address).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789.-:", host);
    const auto holds = [&](const char* part) { return address.find(part) != std::string::npos; };
    if (host == 0 || path == host || path != address.find('/', host) || !holds("{z}") || !holds("{x}") ||
        !holds("{y}") || std::ranges::count(address, '{') != 3)
        throw InputError(fmt::format(
            "--tiles {}: give pdok, none, or an address such as https://host/layer/EPSG:28992/{{z}}/{{x}}/{{y}}.png.",
            in_quotes(given)));
    return address;
}

void serve_files(httplib::Server& server) {
    using namespace embedded;
    for (const auto& file : {std::pair{"/", index_html},
                             {"/style.css", style_css},
                             {"/leaflet.css", leaflet_css},
                             {"/leaflet.js", leaflet_js},
                             {"/chart.js", chart_js},
                             {"/main.js", main_js},
                             {"/state.js", state_js},
                             {"/api.js", api_js},
                             {"/map.js", map_js},
                             {"/charts.js", charts_js},
                             {"/profiles.js", profiles_js},
                             {"/places.js", places_js},
                             {"/totals.js", totals_js},
                             {"/texts.json", texts_json},
                             {"/format.js", format_js}}) {
        const std::string_view name = file.first;
        const char* type = name.ends_with(".js")     ? "text/javascript; charset=utf-8"
                           : name.ends_with(".css")  ? "text/css"
                           : name.ends_with(".json") ? "application/json"
                                                     : "text/html; charset=utf-8";
        server.Get(file.first, [content = file.second, type](const httplib::Request& /*request*/, Response& response) {
            response.set_content(content.data(), content.size(), type);
        });
    }
}

}  // namespace

/// Takes the requests in turn on one thread, which has all the cores for each.
class Dispatcher {
public:
    Dispatcher(Model& model, std::timed_mutex& model_mutex, Api api)
        : model_(model), model_mutex_(model_mutex), api_(std::move(api)) {}
    ~Dispatcher() { worker_.shutdown(); }
    Dispatcher(const Dispatcher&) = delete;
    Dispatcher& operator=(const Dispatcher&) = delete;

    void answer(const Api::Route& route, const httplib::Request& request, Response& response) {
        const Query query(request.params, route.parameters);
        const auto client = clients.announce(query);
        if (waiting_ >= most_waiting)
            return refuse(response, 429, "too many requests are waiting. Try again in a moment.");
        ++waiting_;
        const auto task = std::make_shared<std::packaged_task<Reply()>>([&] {
            --waiting_;
            RequestReporter reporter(*client, query.has("turn") ? std::optional(Clients::turn_of(query)) : std::nullopt,
                                     is_closing);
            reporter.step("waiting", 0);
            const auto turn = take_turn(model_mutex_, reporter);
            model_.use_threads();
            return api_.answer(route, query, reporter);
        });
        std::future<Reply> future = task->get_future();
        worker_.enqueue([task] { (*task)(); });
        const Reply reply = future.get();
        response.set_content(reply.body, reply.content_type);
        if (!reply.file_name.empty())
            response.set_header("Content-Disposition", fmt::format("attachment; filename=\"{}\"", reply.file_name));
    }

    Clients clients;
    std::atomic<bool> is_closing = false;

private:
    Model& model_;
    std::timed_mutex& model_mutex_;
    Api api_;
    std::atomic<int> waiting_ = 0;
    httplib::ThreadPool worker_{1};
};

namespace {

httplib::Server::Handler guarded(const httplib::Server::Handler& handler) {
    return [handler](const httplib::Request& request, Response& response) {
        try {
            handler(request, response);
        } catch (const InputError& error) {
            refuse(response, 400, error.what());
        } catch (const Interrupted&) {
            refuse(response, 409, "a newer request of this client has replaced this one.");
        } catch (const std::exception& error) {
            refuse(response, 500, error.what());
        }
    };
}

void set_up_server(CappedServer& server, Dispatcher& dispatcher, const ServeOptions& options,
                   const std::string& tiles) {
    const std::string tile_origin = tiles.substr(0, tiles.find('/', tiles.find("//") + 2));
    server.new_task_queue = [] { return new httplib::ThreadPool(most_waiting + 16); };
    server.set_tcp_nodelay(true);
    // The library's default would let a second server share the port, and answer half the requests.
    server.set_socket_options([&](socket_t socket) {
        const int yes = 1;
        setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &yes, sizeof yes);
        server.listening_socket = socket;
    });
    server.set_default_headers(
        {{"X-Content-Type-Options", "nosniff"},
         {"Cache-Control", "no-store"},
         {"Referrer-Policy", "no-referrer"},
         {"Content-Security-Policy",
          fmt::format("default-src 'self'; img-src 'self' blob: data: {}; style-src 'self' "
                      "'unsafe-inline'; frame-ancestors {}",
                      tile_origin, options.may_be_framed ? "http://localhost:* http://127.0.0.1:*" : "'none'")}});
    server.set_pre_routing_handler([&](const httplib::Request& request, Response& response) {
        // Neither is of use here, and the library compresses slowly and copies once for each range.
        const_cast<httplib::Request&>(request).headers.erase("Accept-Encoding");
        const_cast<httplib::Request&>(request).ranges.clear();
        if (const std::string objection = objection_to(request, options); !objection.empty()) {
            refuse(response, 403, objection);
        } else if (request.method != "GET" && request.method != "HEAD") {
            refuse(response, 405, "this server takes only GET requests, without a body.");
        } else {
            return httplib::Server::HandlerResponse::Unhandled;
        }
        return httplib::Server::HandlerResponse::Handled;
    });
    server.set_error_handler([](const httplib::Request& /*request*/, Response& response) {
        if (response.body.empty())
            refuse(response, response.status,
                   response.status == 404   ? "there is no such page."
                   : response.status == 414 ? "the address is too long."
                                            : "the request is malformed.");
    });
    serve_files(server);
    for (const Api::Route& route : Api::routes()) {
        server.Get(route.path, guarded([&](const httplib::Request& request, Response& response) {
                       dispatcher.answer(route, request, response);
                   }));
    }
    server.Get("/api/progress", guarded([&](const httplib::Request& request, Response& response) {
                   response.set_content(
                       nlohmann::json{
                           {"share_done", dispatcher.clients.announce(Query(request.params, {}))->share_done.load()}}
                           .dump(),
                       "application/json");
               }));
}

}  // namespace

struct PageServer::Parts {
    Parts(ServeOptions given, Model& model, std::timed_mutex& model_mutex, Api api)
        : options(std::move(given)), dispatcher(model, model_mutex, std::move(api)) {}

    ServeOptions options;
    Dispatcher dispatcher;
    CappedServer server;
    std::future<void> listening;
};

PageServer::PageServer(Model& model, std::timed_mutex& model_mutex, const Scenario& scenario,
                       const ServeOptions& options, Reporter& reporter) {
    const PageOptions page{options.language, tile_address(options.tiles)};
    const auto turn = take_turn(model_mutex, reporter);
    parts_ = std::make_unique<Parts>(options, model, model_mutex, Api(model, scenario, page, reporter));
    CappedServer& server = parts_->server;
    set_up_server(server, parts_->dispatcher, parts_->options, page.tiles);
    const int port = options.port == 0                                 ? server.bind_to_any_port(options.host)
                     : server.bind_to_port(options.host, options.port) ? options.port
                                                                       : -1;
    if (port < 0)
        throw InputError(fmt::format("cannot listen on {}:{}. Is it in use? Choose another with --port.", options.host,
                                     options.port));
    ::listen(server.listening_socket, 256);  // the library's backlog of 5 makes a burst of requests wait a second
    address_ = fmt::format("http://{}:{}/", options.host, port);
    parts_->listening = std::async(std::launch::async, [&server] {
        sigset_t interrupt{};  // it would end the wait for a connection
        sigemptyset(&interrupt);
        sigaddset(&interrupt, SIGINT);
        pthread_sigmask(SIG_BLOCK, &interrupt, nullptr);
        server.listen_after_bind();
    });
    // Until then, a request to stop would go unheard.
    while (!server.is_running() &&
           parts_->listening.wait_for(std::chrono::milliseconds(1)) != std::future_status::ready) {
    }
}

PageServer::~PageServer() {
    parts_->dispatcher.is_closing = true;
    parts_->server.stop();
    wait();
}

void PageServer::wait() const {
    parts_->listening.wait();
}

void serve(Model& model, const Scenario& scenario, const ServeOptions& options, Reporter& reporter) {
    // Large arrays are reused from the heap rather than mapped anew for each request, and threads share two heaps.
    mallopt(M_ARENA_MAX, 2);
    mallopt(M_MMAP_THRESHOLD, 32 << 20);
    mallopt(M_TRIM_THRESHOLD, 256 << 20);
    std::timed_mutex model_mutex;
    const PageServer server(model, model_mutex, scenario, options, reporter);
    reporter.note("the what-if page is ready; Ctrl-C ends it.");
    fmt::print("{}\n", server.address());
    std::fflush(stdout);
    server.wait();
}

std::unique_lock<std::timed_mutex> take_turn(std::timed_mutex& model_mutex, Reporter& reporter) {
    std::unique_lock turn(model_mutex, std::defer_lock);
    while (!turn.try_lock_for(std::chrono::milliseconds(50))) reporter.step("waiting", 0);
    return turn;
}

}  // namespace peatvox
