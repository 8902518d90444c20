// Calls through a base class.
// check: verify --model sc --spec immediate => proved
// check: verify --model sc --spec immediate -- -DWRONG => violation use-after-free
#include <memory>

struct A {
    virtual ~A() = default;
    virtual int f() = 0;
};

struct B : A {
    std::unique_ptr<int> p = std::make_unique<int>(1);

    int f() override { return *p; }
};

struct C : A {
    int f() override { return 2; }
};

int run(bool b) {
    A* a = b ? (A*)new B : new C;
#ifdef WRONG
    delete a;
    return a->f();
#else
    int r = a->f();
    delete a;
    return r;
#endif
}
