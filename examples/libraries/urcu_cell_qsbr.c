// A setting that is replaced under liburcu's quiescent states (liburcu-dev).
// check: verify --spec qsbr => proved
// check: verify --spec rcu => proved
// check: verify --spec qsbr -- -DQUIET_TOO_SOON => violation use-after-free
// check: verify --spec rcu -- -DQUIET_TOO_SOON => violation use-after-free
#include <stdlib.h>
#include <urcu-qsbr.h>

struct setting { int value; };
static struct setting* current;

void init_thread(void) { rcu_register_thread(); }

int get(void) {
    struct setting* setting = rcu_dereference(current);
#ifdef QUIET_TOO_SOON
    rcu_quiescent_state();
#endif
    int value = setting ? setting->value : -1;
    rcu_quiescent_state();
    return value;
}

void set(int value) {
    struct setting* setting = malloc(sizeof *setting);
    setting->value = value;
    struct setting* old = rcu_xchg_pointer(&current, setting);
    synchronize_rcu();
    free(old);
}

void rest(void) {
    rcu_thread_offline();
    rcu_thread_online();
}
