// The class has no destructor of its own, and its member's is checked.
// check: verify --model sc --spec immediate => violation double-free
#include <memory>

struct Own {
    int* p = new int;

    ~Own() {
        delete p;
        delete p;
    }
};

class S {
    Own o;

  public:
    int get() { return 1; }
};
