// The litmus test SB. Each thread sets its flag and reads the other's; with store buffers both can miss.
// check: explore --spec gc --ops 1 => bounded
// check: explore --spec gc --ops 1 --memory tso => violation assertion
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
    if (Y == 0) record(LeftMissed);
}

void right() {
    Y = 1;
    if (X == 0) record(RightMissed);
}
