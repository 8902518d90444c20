// Two spin locks, taken in either order. No thread ever blocks, and yet both can spin for good.
// check: explore --spec gc --progress deadlock => violation deadlock
bool Left;
bool Right;

inline void with_both(bool& first, bool& second) {
    while (!CAS(first, false, true)) continue;
    while (!CAS(second, false, true)) continue;
    second = false;
    first = false;
}

void move_right() {
    with_both(Left, Right);
}

void move_left() {
    with_both(Right, Left);
}
