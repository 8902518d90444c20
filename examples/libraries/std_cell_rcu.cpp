// A setting that is replaced under C++26's <rcu>.
// check: verify --model sc --spec rcu => proved outright
// check: verify --model sc --spec rcu -- -DTEMPORARY_LOCK => violation use-after-free
#include <atomic>
#include <mutex>
#include <rcu>

struct Setting : std::rcu_obj_base<Setting> {
    explicit Setting(int value) : value(value) {}
    int value;
};

static std::atomic<Setting*> current{new Setting(0)};

int get() {
#ifdef TEMPORARY_LOCK  // It ends with its statement.
    std::scoped_lock{std::rcu_default_domain()};
#else
    std::scoped_lock section(std::rcu_default_domain());
#endif
    return current.load()->value;
}

void set(int value) { current.exchange(new Setting(value))->retire(); }

void set_and_wait(int value) {
    Setting* old = current.exchange(new Setting(value));
    std::rcu_synchronize();
    delete old;
}
