// libcds's Treiber stack under its hazard pointers (libcds-dev).
// check: verify --model sc --spec hp => proved
#include <cds/init.h>
#include <cds/gc/hp.h>
#include <cds/container/treiber_stack.h>

using Scheme = cds::gc::HP;

static Scheme scheme;
static cds::container::TreiberStack<Scheme, int> stack;

void init_thread() { cds::threading::Manager::attachThread(); }

void push(int value) { stack.push(value); }

int pop() {
    int value;
    return stack.pop(value) ? value : -1;
}
