// A queue whose epoch sections are objects, with a lock for each end.
#include <atomic>
#include <mutex>
using namespace std;

enum class Status : uint8_t { Ok, Empty };

struct EpochGuard {
    EpochGuard() { leaveQ(); }
    ~EpochGuard() { enterQ(); }
};

template <class Item>
struct Cell {
    Item item{};
    atomic<Cell<Item>*> next{nullptr};
};

class Queue {
    using Link = Cell<int>*;
    static constexpr size_t kMost = 1u << 10;

    atomic<Link> head{new Cell<int>};
    Link tail = head;
    mutable mutex mutex;
    atomic_size_t length{0};

  public:
    void put(int item) {
        Link cell = new Cell<int>{item};
        lock_guard<std::mutex> hold(mutex);
        tail->next = cell;
        this->tail = cell;
        if (++length > Queue::kMost) length = kMost;
    }

    Status take(int* item) {
        EpochGuard section;  // needed
        while (true) {
            auto first = head.load();
            const auto second = first->next.load();
            if (second == nullptr) return Status::Empty;
            *item = second->item;
            scoped_lock hold{mutex};
            if (head.compare_exchange_weak(first, second)) {
                retire(first);
                return Status::Ok;
            }
        }
    }
};
