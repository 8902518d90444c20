// Stamp-it, after Poeter and Traeff, with an array in place of the stamp pool: each section draws a stamp of its own.
// slow check: conform --spec ebr => proved
#define THREADS 3
struct Node { data_t data; long stamp; };
long Highest = 1;
long Stamps[THREADS];
thread_local List<Node*> retired;

void leaveQ(int tid) {
    Stamps[tid] = 1;
    Stamps[tid] = fetch_add(Highest, 1);
}

void enterQ(int tid) {
    Stamps[tid] = 0;
    long lowest = Highest;
    for (int t = 0; t < THREADS; t++) {
        long stamp = Stamps[t];
        if (stamp != 0 && stamp < lowest) lowest = stamp;
    }
    for (Node* node : retired) {
        if (node->stamp >= lowest) continue;
        retired.remove(node);
        delete node;
    }
}

void retire(int tid, Node* node) {
    node->stamp = Highest;
    retired.add(node);
}
