// A lock made of wait and notify.
// check: verify --model sc --spec immediate => proved
// check: verify --model sc --spec immediate -- -DWRONG => violation
#include <atomic>
static std::atomic_flag busy;
static int* p = new int;

void run() {
    while (busy.test_and_set()) busy.wait(true);
#ifdef WRONG
    busy.clear();
#endif
    delete p;
    p = new int;
    busy.clear();
    busy.notify_one();
}
