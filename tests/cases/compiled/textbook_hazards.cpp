// Hazard pointers as a textbook has them: a thread's destructor, thread ids and std::function.
// check: explore --ops 2,1 --model sc --spec immediate => bounded
// check: verify --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <atomic>
#include <functional>
#include <memory>
#include <stdexcept>
#include <thread>
unsigned const max_hazard_pointers = 3;

struct hazard_pointer {
    std::atomic<std::thread::id> id;
    std::atomic<void*> pointer;
};

hazard_pointer hazard_pointers[max_hazard_pointers];

class hp_owner {
    hazard_pointer* hp;

  public:
    hp_owner(hp_owner const&) = delete;

    hp_owner() : hp(nullptr) {
        for (unsigned i = 0; i < max_hazard_pointers; ++i) {
            std::thread::id old_id;
            if (hazard_pointers[i].id.compare_exchange_strong(old_id, std::this_thread::get_id())) {
                hp = &hazard_pointers[i];
                break;
            }
        }
        if (!hp) throw std::runtime_error("No hazard pointers available");
    }

    std::atomic<void*>& get_pointer() { return hp->pointer; }

    ~hp_owner() {
        hp->pointer.store(nullptr);
        hp->id.store(std::thread::id());
    }
};

std::atomic<void*>& get_hazard_pointer_for_current_thread() {
    thread_local static hp_owner hazard;
    return hazard.get_pointer();
}

static bool outstanding(void* p) {
    for (unsigned i = 0; i < max_hazard_pointers; ++i)
        if (hazard_pointers[i].pointer.load() == p) return true;
    return false;
}

template <typename T>
void do_delete(void* p) {
    delete static_cast<T*>(p);
}

struct data_to_reclaim {
    void* data;
    std::function<void(void*)> deleter;
    data_to_reclaim* next;

    template <typename T>
    data_to_reclaim(T* p) : data(p), deleter(&do_delete<T>), next(0) {}

    ~data_to_reclaim() { deleter(data); }
};

std::atomic<data_to_reclaim*> nodes_to_reclaim;

static void add_to_reclaim_list(data_to_reclaim* node) {
    node->next = nodes_to_reclaim.load();
    while (!nodes_to_reclaim.compare_exchange_weak(node->next, node))
        ;
}

template <typename T>
void reclaim_later(T* data) {
    add_to_reclaim_list(new data_to_reclaim(data));
}

void delete_nodes_with_no_hazards() {
    data_to_reclaim* c = nodes_to_reclaim.exchange(nullptr);
    while (c) {
        data_to_reclaim* const next = c->next;
        if (!outstanding(c->data))
            delete c;
        else
            add_to_reclaim_list(c);
        c = next;
    }
}

template <typename T>
class lock_free_stack {
    struct node {
        std::shared_ptr<T> data;
        node* next;

        node(T const& d) : data(std::make_shared<T>(d)) {}
    };

    std::atomic<node*> head;

  public:
    void push(T const& d) {
        node* const n = new node(d);
        n->next = head.load();
        while (!head.compare_exchange_weak(n->next, n))
            ;
    }

    std::shared_ptr<T> pop() {
        std::atomic<void*>& hp = get_hazard_pointer_for_current_thread();
        node* old = head.load();
        do {
            node* temp;
#ifdef WRONG
            hp.store(old);
#else
            do {
                temp = old;
                hp.store(old);
                old = head.load();
            } while (old != temp);
#endif
        } while (old && !head.compare_exchange_strong(old, old->next));
        hp.store(nullptr);
        std::shared_ptr<T> res;
        if (old) {
            res.swap(old->data);
            if (outstanding(old))
                reclaim_later(old);
            else
                delete old;
            delete_nodes_with_no_hazards();
        }
        return res;
    }
};

static lock_free_stack<int> s;

void push(int v) { s.push(v); }

void pop() { s.pop(); }
