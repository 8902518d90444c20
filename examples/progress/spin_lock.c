// A test-and-set lock. Some thread always gets it, but one thread can find it taken each time that it looks.
// check: explore --spec gc --progress deadlock => bounded
// check: explore --spec gc --progress starvation-free => violation starvation
bool Taken;

void critical_section() {
    while (!CAS(Taken, false, true)) continue;
    Taken = false;
}
