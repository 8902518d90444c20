// Epochs as in the benchmark of Wen et al.: a scan takes the least reservation, and frees what was retired before it.
// slow check: conform --spec ebr => proved
#define THREADS 3
struct Node { data_t data; uint64_t retired_at; };
uint64_t Epoch;
uint64_t Reservations[THREADS];
thread_local List<Node*> retired;

void init() {
    for (int i = 0; i < THREADS; i++) Reservations[i] = UINT64_MAX;
}

void leaveQ(int tid) { Reservations[tid] = Epoch; }
void enterQ(int tid) { Reservations[tid] = UINT64_MAX; }

void retire(int tid, Node* node) {
    node->retired_at = Epoch;
    retired.add(node);
    if (nondet()) fetch_add(Epoch, 1);
    uint64_t least = UINT64_MAX;
    for (int i = 0; i < THREADS; i++) {
        uint64_t each = Reservations[i];
        if (each < least) least = each;
    }
    for (Node* each : retired) {
        if (each->retired_at >= least) continue;
        retired.remove(each);
        delete each;
    }
}
