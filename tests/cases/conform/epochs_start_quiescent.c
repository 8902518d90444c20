// check: conform --spec ebr => violation protocol
// retire frees at once, whatever sections are open; init_thread starts each thread as quiescent.
struct Node { data_t data; };
struct Record { bool active; };
thread_local Record* mine;

void leaveQ() { mine->active = true; }
void enterQ() { mine->active = false; }
void retire(Node* node) { delete node; }

void init_thread() {
    mine = new Record();
    enterQ();
}
