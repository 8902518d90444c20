// Hazard pointers as Ramalhete and Correia write them: a matrix of slots, and a list of retired nodes for each thread.
// slow check: conform --spec hp => proved
#define THREADS 3
#define SLOTS 2
struct Node { data_t data; };
Node* Hazards[THREADS][SLOTS];
thread_local List<Node*> retired;

void protect0(int tid, Node* node) { Hazards[tid][0] = node; }
void protect1(int tid, Node* node) { Hazards[tid][1] = node; }
void unprotect0(int tid) { Hazards[tid][0] = null; }
void unprotect1(int tid) { Hazards[tid][1] = null; }

void retire(int tid, Node* node) {
    retired.add(node);
    for (Node* each : retired) {
        bool is_free = true;
        for (int t = 0; t < THREADS && is_free; t++) {
            for (int slot = 0; slot < SLOTS; slot++) {
                if (Hazards[t][slot] == each) is_free = false;
            }
        }
        if (!is_free) continue;
        retired.remove(each);
        delete each;
    }
}
