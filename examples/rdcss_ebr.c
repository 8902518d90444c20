// Harris, Fraser and Pratt's RDCSS: a word holds a number or a descriptor. Epochs.
// check: verify --spec ebr => proved
struct Descriptor { data_t expected_control, expected, desired; };
struct Content { Descriptor* descriptor; data_t value; };
data_t Control = 1;
std::atomic<Content> Word;

void init() { Word = Content{null, 1}; }

inline void complete(Descriptor* d) {
    data_t outcome = Control == d->expected_control ? d->desired : d->expected;
    if (CAS(Word, Content{d, 0}, Content{null, outcome})) retire(d);
}

void set_control(data_t value) { Control = value; }

data_t get() {
    leaveQ();
    while (true) {
        Content seen = Word;
        if (seen.descriptor == null) {
            enterQ();
            return seen.value;
        }
        complete(seen.descriptor);
    }
}

data_t rdcss(data_t control, data_t expected, data_t desired) {
    Descriptor* d = new Descriptor{control, expected, desired};
    leaveQ();
    while (true) {
        Content seen{null, expected};
        if (Word.compare_exchange_strong(seen, Content{d, 0})) {
            complete(d);
        } else if (seen.descriptor != null) {
            complete(seen.descriptor);
            continue;
        } else {
            retire(d);
        }
        enterQ();
        return seen.value;
    }
}
