// A page of Levandoski, Lomet and Sengupta's Bw-tree: updates prepend deltas, and a consolidation swaps the chain out.
// check: verify --spec ebr => proved
struct Record { data_t key; bool is_base, present; Record* next; };
Record* Pages[2];

void init() {
    for (int i = 0; i < 2; i++) Pages[i] = new Record{MIN_VAL, true};
}

bool contains(data_t key) {
    leaveQ();
    Record* r = Pages[key % 2];
    while (!r->is_base && r->key != key) r = r->next;
    bool found = r->key == key && r->present;
    enterQ();
    return found;
}

inline void post(data_t key, bool present) {
    Record* delta = new Record{key, false, present};
    Record* head;
    do {
        head = Pages[key % 2];
        delta->next = head;
    } while (!CAS(Pages[key % 2], head, delta));
}

void add(data_t key) { post(key, true); }
void remove(data_t key) { post(key, false); }

void consolidate(data_t key) {
    leaveQ();
    Record* head = Pages[key % 2];
    Record* base = new Record{head->key, true, head->present};
    if (CAS(Pages[key % 2], head, base)) {
        while (head != null) {
            Record* next = head->next;
            retire(head);
            head = next;
        }
    } else {
        delete base;
    }
    enterQ();
}
