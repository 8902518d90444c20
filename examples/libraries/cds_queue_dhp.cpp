// libcds's Michael-Scott queue under its growing hazard pointers (libcds-dev).
// check: verify --model sc --spec hp => proved
#include <cds/init.h>
#include <cds/gc/dhp.h>
#include <cds/container/msqueue.h>

using Scheme = cds::gc::DHP;

static Scheme scheme;
static cds::container::MSQueue<Scheme, int> queue;

void init_thread() { cds::threading::Manager::attachThread(); }

void enqueue(int value) { queue.enqueue(value); }

int dequeue() {
    int value;
    return queue.dequeue(value) ? value : -1;
}
