// Harris, Fraser and Pratt's RDCSS: a word holds a number or a descriptor. Hazard pointers.
// check: verify --spec hp => proved
struct Descriptor { data_t expected_control, expected, desired; };
struct Content { Descriptor* descriptor; data_t value; };
data_t Control = 1;
std::atomic<Content> Word;

void init() { Word = Content{null, 1}; }

inline void complete(Descriptor* d) {
    data_t outcome = Control == d->expected_control ? d->desired : d->expected;
    if (CAS(Word, Content{d, 0}, Content{null, outcome})) retire(d);
}

inline void help(Descriptor* other) {
    protect1(other);
    Content again = Word;
    if (again.descriptor == other) complete(other);
    unprotect1();
}

void set_control(data_t value) { Control = value; }

data_t get() {
    while (true) {
        Content seen = Word;
        if (seen.descriptor == null) return seen.value;
        help(seen.descriptor);
    }
}

data_t rdcss(data_t control, data_t expected, data_t desired) {
    Descriptor* d = new Descriptor{control, expected, desired};
    protect0(d);
    while (true) {
        Content seen{null, expected};
        if (Word.compare_exchange_strong(seen, Content{d, 0})) {
            complete(d);
        } else if (seen.descriptor != null) {
            help(seen.descriptor);
            continue;
        } else {
            retire(d);
        }
        unprotect0();
        return seen.value;
    }
}
