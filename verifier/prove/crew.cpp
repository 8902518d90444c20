#include "verifier/prove/crew.h"

#include <algorithm>
#include <utility>

namespace smr::prover {
namespace {

template <class Action>
std::exception_ptr failure_of(const Action& action) {
    try {
        action();
    } catch (...) {
        return std::current_exception();
    }
    return nullptr;
}

}  // namespace

Crew::~Crew() {
    {
        const std::lock_guard lock(mutex_);
        is_dismissed_ = true;
    }
    has_work_.notify_all();
    for (std::thread& thread : threads_) thread.join();
}

void Crew::take_pieces(std::unique_lock<std::mutex>& lock) {
    while (begun_ < count_) {
        const std::size_t piece = begun_++;
        lock.unlock();
        const std::exception_ptr failure = failure_of([&] { (*work_)(piece); });
        lock.lock();
        if (failure) failure_ = failure;
        if (++finished_ == count_) is_done_.notify_one();
    }
}

void Crew::serve(int number) {
    std::unique_lock lock(mutex_);
    while (true) {
        has_work_.wait(lock, [&] { return is_dismissed_ || (begun_ < count_ && number < helpers_); });
        if (is_dismissed_) return;
        take_pieces(lock);
    }
}

void Crew::run(int jobs, std::size_t count, const Work& work, const std::function<void()>& meanwhile) {
    std::unique_lock lock(mutex_);
    helpers_ = std::min(jobs - 1, static_cast<int>(count) - (meanwhile ? 0 : 1));
    while (std::ssize(threads_) < helpers_)
        threads_.emplace_back(&Crew::serve, this, static_cast<int>(threads_.size()));
    work_ = &work;
    count_ = count;
    begun_ = finished_ = 0;
    lock.unlock();
    has_work_.notify_all();
    const std::exception_ptr own_failure = meanwhile ? failure_of(meanwhile) : nullptr;
    lock.lock();
    take_pieces(lock);
    is_done_.wait(lock, [&] { return finished_ == count_; });
    if (const std::exception_ptr failure = std::exchange(failure_, nullptr)) std::rethrow_exception(failure);
    if (own_failure) std::rethrow_exception(own_failure);
}

}  // namespace smr::prover
