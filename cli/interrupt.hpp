// Ctrl-C as a stop token.
#pragma once

#include <stop_token>
#include <thread>

namespace fluidopt::cli {

/// While one exists, SIGINT and SIGTERM request a stop. Another signal a second or more later ends
/// the process at once.
class Interrupt {
public:
    Interrupt();
    Interrupt(const Interrupt&) = delete;
    Interrupt& operator=(const Interrupt&) = delete;
    ~Interrupt();

    [[nodiscard]] std::stop_token token() const { return source_.get_token(); }

private:
    std::stop_source source_;
    std::thread waiter_;
};

}  // namespace fluidopt::cli
