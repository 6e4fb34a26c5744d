#include "app/server/capped_server.hpp"

#include <poll.h>

#include <array>
#include <chrono>

namespace peatvox {
namespace {

using namespace std::chrono_literals;

/// A socket that is read from memory once the request's head has arrived.
class HeadStream : public httplib::Stream {
public:
    explicit HeadStream(socket_t socket) : socket_(socket) {}

    /// Receives until `is_done`, the time is up or the other side closes.
    template <class Done>
    void receive(std::chrono::milliseconds patience, Done is_done) {
        const auto deadline = std::chrono::steady_clock::now() + patience;
        std::array<char, 4096> bytes{};
        while (!is_done() && std::chrono::steady_clock::now() < deadline) {
            pollfd waiting{socket_, POLLIN, 0};
            if (poll(&waiting, 1, 100) <= 0) continue;
            const ssize_t count = recv(socket_, bytes.data(), bytes.size(), 0);
            if (count <= 0) return;
            if (head.size() <= CappedServer::most_request_bytes) head.append(bytes.data(), count);
        }
    }

    ssize_t read(char* to, std::size_t size) override {
        const std::size_t count = head.copy(to, size, position_);
        position_ += count;
        return static_cast<ssize_t>(count);
    }
    ssize_t write(const char* from, std::size_t size) override { return send(socket_, from, size, MSG_NOSIGNAL); }
    [[nodiscard]] bool is_readable() const override { return true; }
    [[nodiscard]] bool is_writable() const override { return true; }
    [[nodiscard]] socket_t socket() const override { return socket_; }
    void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
    void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}

    std::string head;

private:
    socket_t socket_;
    std::size_t position_ = 0;
};

}  // namespace

bool CappedServer::process_and_close_socket(socket_t socket) {
    HeadStream stream(socket);
    stream.receive(5s, [&] {
        return stream.head.size() > most_request_bytes || stream.head.find("\r\n\r\n") != std::string::npos;
    });
    bool is_closed = false;
    if (std::min(stream.head.find("\r\n\r\n"), stream.head.size()) > most_request_bytes) {
        constexpr std::string_view refusal =
            "HTTP/1.1 431 Request Header Fields Too Large\r\nConnection: close\r\nContent-Type: "
            "application/json\r\n\r\n"
            R"({"error":"the request is longer than 32768 bytes."})";
        stream.write(refusal.data(), refusal.size());
    } else {
        process_request(stream, true, is_closed, nullptr);
    }
    // Closing with unread bytes would reset the connection before the client has the answer.
    shutdown(socket, SHUT_WR);
    stream.receive(1s, [] { return false; });
    return close(socket) == 0;
}

}  // namespace peatvox
