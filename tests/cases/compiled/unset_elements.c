// Two elements that were never set may differ.
// check: explore --ops 3,1 --model sc --spec immediate => violation assertion
#include <assert.h>

void run(int n) {
    int a[4];
    if (n < 0 || n > 2) return;
    assert(a[n] == a[n + 1]);
}
