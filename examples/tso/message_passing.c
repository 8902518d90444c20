// The litmus test MP. Stores leave a buffer in order, so whoever sees the flag sees the message.
// check: explore --spec gc --ops 1 --memory tso => bounded
int Message;
bool Ready;

void send() {
    Message = 1;
    Ready = true;
}

void receive() {
    if (Ready) assert(Message == 1);
}
