// Lazy set-up.
// check: verify --model sc --spec immediate => proved
// check: verify --model sc --spec immediate -- -DWRONG => violation null-dereference
#include <mutex>
static std::once_flag f;
static int* p;

int run() {
#ifdef WRONG
    static bool d;
    if (!d) {
        d = true;
        p = new int(1);
    }
#else
    std::call_once(f, [] { p = new int(1); });
#endif
    return *p;
}
