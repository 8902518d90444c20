// Epochs in a table whose seats are claimed by CAS.
#define MAX 8
struct Node {
    data_t data;
};
struct Seat {
    int at;
    bool on;
    bool taken;
};
Seat seats[MAX];
int Clock;
thread_local int me;
void init_thread() {
    int i = 0;
    while (!CAS(seats[i].taken, false, true)) i = (i + 1) % MAX;
    me = i;
}
void leaveQ() {
    seats[me].at = Clock;
    seats[me].on = true;
}
void enterQ() { seats[me].on = false; }
void retire(Node* p) {
    int stamp = fetch_add(Clock, 1);
    for (int i = 0; i < MAX; i++)
        if (seats[i].on && seats[i].at <= stamp) return;
    delete p;
}
