// A lambda in a std::function.
// check: verify --model sc --spec immediate => proved
// check: verify --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <functional>

void run() {
    int* p = new int;
    std::function<void()> d = [p] { delete p; };
#ifdef WRONG
    d();
#endif
    *p = 1;
    d();
}
