// Independent pieces of work on several cores. The pieces may be as short as starting a thread is, and the search for
// violations may have the other core. So the threads last, and the caller never waits for one that has not begun.
#pragma once

#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace smr::prover {

class Crew {
  public:
    using Work = std::function<void(std::size_t)>;

    Crew() = default;
    ~Crew();
    Crew(const Crew&) = delete;
    Crew& operator=(const Crew&) = delete;

    /// Calls `work` once with each number below `count`, on up to `jobs` threads. The caller's is one of them, once it
    /// has done what it has to do `meanwhile`. An exception of either comes out here, when all threads are done.
    void run(int jobs, std::size_t count, const Work& work, const std::function<void()>& meanwhile = {});

  private:
    void serve(int number);
    void take_pieces(std::unique_lock<std::mutex>& lock);

    std::vector<std::thread> threads_;
    std::mutex mutex_;
    std::condition_variable has_work_;
    std::condition_variable is_done_;
    const Work* work_ = nullptr;
    int helpers_ = 0;  ///< How many of the threads may take part.
    std::size_t count_ = 0;
    std::size_t begun_ = 0;
    std::size_t finished_ = 0;
    std::exception_ptr failure_;
    bool is_dismissed_ = false;
};

}  // namespace smr::prover
