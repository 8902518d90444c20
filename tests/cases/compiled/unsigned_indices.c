// Indices from unsigned keys and from hashes.
// check: verify --model sc --spec immediate => proved
// check: verify --model sc --spec immediate -- -DWRONG => violation out-of-bounds
#include <stddef.h>
static int t[7], u[4];

void a(unsigned k) { t[k % 7] = 1; }

void b(unsigned k) {
    size_t i = k;
    if (i < 4) u[i] = 1;
}

void c(size_t k) {
    t[k % 7] = 1;
    u[k & 3] = 1;
}

void d(int k) {
    t[(unsigned)k * 2654435761u % 7] = 1;
    u[((unsigned)k * 2654435761u) >> 30] = 1;
}

void e(unsigned long k) {
    k ^= k >> 33;
    k *= 0xff51afd7ed558ccdUL;
    k ^= k >> 33;
    t[k % 7] = 1;
    u[k >> 62] = 1;
}

void f(unsigned char k) {
    t[k % 7] = 1;
#ifdef WRONG
    u[k >> 5] = 1;
#else
    u[k >> 6] = 1;
#endif
}
