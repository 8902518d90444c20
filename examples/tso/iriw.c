// The litmus test IRIW. A store reaches all other threads at once, so two readers agree on which write came first.
// check: explore --spec gc --threads 4 --ops 1 --memory tso => bounded
int X;
int Y;
bool SawXFirst;
bool SawYFirst;

inline void record(bool& order) {
    atomic {
        order = true;
        assert(!(SawXFirst && SawYFirst));
    }
}

void write_x() {
    X = 1;
}

void write_y() {
    Y = 1;
}

void read_x_then_y() {
    if (X == 1 && Y == 0) record(SawXFirst);
}

void read_y_then_x() {
    if (Y == 1 && X == 0) record(SawYFirst);
}
