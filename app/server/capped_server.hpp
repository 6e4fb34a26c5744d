// An HTTP server that limits how much a request may send.
#pragma once

#include <httplib.h>

namespace peatvox {

/// cpp-httplib reads header lines of any length and number. This server stops reading a request after a few
/// kilobytes and seconds, and takes one request per connection.
class CappedServer : public httplib::Server {
public:
    static constexpr std::size_t most_request_bytes = 32768;
    socket_t listening_socket = -1;

private:
    bool process_and_close_socket(socket_t socket) override;
};

}  // namespace peatvox
