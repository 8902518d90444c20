// Fatourou and Kallimanis's wait-free construction for two threads: a winner copies the state and applies the announced requests.
// check: verify --spec hp => proved
#define THREADS 2
struct Request { data_t argument; bool toggle; };
struct State { data_t value; bool applied[THREADS]; data_t results[THREADS]; };
State* Current;
Request* Announced[THREADS];
int Threads;
thread_local int Me;
thread_local bool Toggle;

void init() { Current = new State(); }

void init_thread() {
    Me = fetch_add(Threads, 1);
    assume(Me < THREADS);
}

inline State* current() {
    while (true) {
        State* seen = Current;
        protect0(seen);
        if (seen == Current) return seen;
    }
}

data_t swap(data_t argument) {
    Toggle = !Toggle;
    Request* old = Announced[Me];
    Announced[Me] = new Request{argument, Toggle};
    if (old != null) retire(old);
    for (int round = 0; round < 2; round++) {
        State* seen = current();
        State* next = new State{seen->value};
        for (int i = 0; i < THREADS; i++) {
            next->applied[i] = seen->applied[i];
            next->results[i] = seen->results[i];
            Request* request = Announced[i];
            protect1(request);
            if (request == null || request != Announced[i] || request->toggle == next->applied[i]) continue;
            next->results[i] = next->value;
            next->value = request->argument;
            next->applied[i] = request->toggle;
        }
        if (CAS(Current, seen, next)) retire(seen);
        else delete next;
    }
    data_t result = current()->results[Me];
    unprotect0();
    unprotect1();
    return result;
}
