// A member template that nothing instantiates is listed.
// check: verify --model sc --spec immediate => proved not-run
#include <memory>

class S {
    int n;

  public:
    int get() { return 1; }

    template <class F>
    void each(F f) {
        int* p = new int;
        delete p;
        f(*p);
    }
};
