// A stack whose pop puts the node in a list, and in the same step begins to retire what that list holds.
struct Node {
    data_t key;
    Node* next;
};
Node* Top;
thread_local List<Node*> pending;

void push(data_t key) {
    Node* node = new Node();
    node->key = key;
    do node->next = Top;
    while (!CAS(Top, node->next, node));
}

void pop() {
    Node* top = Top;
    protect0(top);
    if (top == null || top != Top || !CAS(Top, top, top->next)) return;
    pending.add(top);
    for (Node* each : pending) retire(each);
    pending.clear();
}
