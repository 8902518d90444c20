// The litmus test SB with a fence between each store and the load after it.
// check: explore --spec gc --ops 1 --memory tso => bounded
int X;
int Y;
bool LeftMissed;
bool RightMissed;

inline void record(bool& missed) {
    atomic {
        missed = true;
        assert(!(LeftMissed && RightMissed));
    }
}

void left() {
    X = 1;
    fence();
    if (Y == 0) record(LeftMissed);
}

void right() {
    Y = 1;
    fence();
    if (X == 0) record(RightMissed);
}
