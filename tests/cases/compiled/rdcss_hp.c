// Harris, Fraser and Pratt's RDCSS: a word holds a number or a tagged descriptor. Hazard pointers.
// check: explore --spec hp --ops 2,2 => bounded
struct Descriptor { long* control; long expected_control; uintptr_t expected, desired; };
long Control;
uintptr_t Word;

inline void complete(Descriptor* d) {
    uintptr_t outcome = *d->control == d->expected_control ? d->desired : d->expected;
    if (CAS(Word, (uintptr_t)d | 1, outcome)) retire(d);
}

inline void help(uintptr_t seen) {
    Descriptor* other = (Descriptor*)(seen & ~1);
    protect1(other);
    if (Word == seen) complete(other);
    unprotect1();
}

void set_control(data_t value) { Control = value; }

long get() {
    while (true) {
        uintptr_t seen = Word;
        if (!(seen & 1)) return seen >> 1;
        help(seen);
    }
}

long rdcss(data_t control, data_t expected, data_t desired) {
    Descriptor* d = new Descriptor{&Control, control, expected << 1, desired << 1};
    protect0(d);
    while (true) {
        uintptr_t seen = __sync_val_compare_and_swap(&Word, expected << 1, (uintptr_t)d | 1);
        if (seen & 1) {
            help(seen);
            continue;
        }
        if (seen == expected << 1) complete(d);
        else retire(d);
        unprotect0();
        return seen >> 1;
    }
}
