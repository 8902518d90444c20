// A ticket lock serves its threads in turn. Its tickets wrap around, which is right for up to four threads.
// check: explore --spec gc --threads 3 --progress starvation-free => bounded
// check: explore --spec gc --progress obstruction-free => violation not-obstruction-free
int Next;
int Serving;

void critical_section() {
    int ticket;
    atomic {
        ticket = Next;
        Next = (ticket + 1) % 4;
    }
    while (Serving != ticket) continue;
    Serving = (ticket + 1) % 4;
}
