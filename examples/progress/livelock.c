// Each operation announces itself, and commits unless the other has announced itself since. A thread that runs alone
// finishes, but two can undo each other's announcements for ever.
// check: explore --spec gc --progress obstruction-free => bounded
// check: explore --spec gc --progress deadlock => bounded
// check: explore --spec gc --progress lock-free => violation not-lock-free
int Announced;

inline void commit(int who) {
    do {
        Announced = who;
    } while (!CAS(Announced, who, 0));
}

void left() {
    commit(1);
}

void right() {
    commit(2);
}
