// Hendler, Incze, Shavit and Tzafrir's flat combining over a sequential stack: records stay on a publication list.
// check: verify --spec immediate => proved
enum Request { NONE, PUSH, POP };
struct Node { data_t value; Node* next; };
struct Record { int request; data_t value; Record* next; };
Record* Records;
Node* Top;
lock_t Combiner;
thread_local Record* mine;

void init_thread() {
    mine = new Record();
    Record* first;
    do {
        first = Records;
        mine->next = first;
    } while (!CAS(Records, first, mine));
}

inline void combine() {
    for (Record* r = Records; r != null; r = r->next) {
        int request = r->request;
        if (request == PUSH) {
            Top = new Node{r->value, Top};
        } else if (request == POP) {
            Node* top = Top;
            r->value = top == null ? EMPTY : top->value;
            if (top != null) {
                Top = top->next;
                delete top;
            }
        }
        if (request != NONE) r->request = NONE;
    }
}

inline void submit(int request) {
    mine->request = request;
    while (mine->request != NONE) {
        if (!try_lock(Combiner)) continue;
        combine();
        unlock(Combiner);
    }
}

void push(data_t value) { mine->value = value; submit(PUSH); }
data_t pop() { submit(POP); return mine->value; }
