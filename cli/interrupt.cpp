// A signal handler may not request a stop, since that runs callbacks. It posts a semaphore, and a
// thread that waits for it makes the request.
#include "interrupt.hpp"

#include <semaphore.h>

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace fluidopt::cli {
namespace {

sem_t signalled;
std::atomic<std::int64_t> first_signal_ms = 0;

void on_signal(int number) {
    timespec now{};
    clock_gettime(CLOCK_MONOTONIC, &now);
    const std::int64_t now_ms = std::int64_t{now.tv_sec} * 1000 + now.tv_nsec / 1'000'000;
    std::int64_t first_ms = 0;
    if (first_signal_ms.compare_exchange_strong(first_ms, now_ms)) {
        sem_post(&signalled);
    } else if (now_ms - first_ms >= 1000) {  // timeout(1) sends each signal twice
        std::signal(number, SIG_DFL);
        std::raise(number);
    }
}

void handle_stop_signals(void (*handler)(int)) {
    std::signal(SIGINT, handler);
    std::signal(SIGTERM, handler);
}

}  // namespace

Interrupt::Interrupt() {
    sem_init(&signalled, 0, 0);
    waiter_ = std::thread([this] {
        while (sem_wait(&signalled) != 0) {
        }
        source_.request_stop();
    });
    handle_stop_signals(on_signal);
}

Interrupt::~Interrupt() {
    handle_stop_signals(SIG_DFL);
    sem_post(&signalled);
    waiter_.join();
    sem_destroy(&signalled);
}

}  // namespace fluidopt::cli
