// enqueue writes its value after the exchange and the link, when a consumer may have freed the node.
// check: verify --spec immediate => violation use-after-free
struct Node {
    data_t data;
    Node* next;
};

Node* Head;
Node* Tail;
lock_t Consumers;

void init() {
    Head = new Node();
    Tail = Head;
}

void enqueue(data_t value) {
    Node* node = new Node();
    Node* last = exchange(Tail, node);
    last->next = node;
    node->data = value;
}

data_t dequeue() {
    lock(Consumers);
    Node* head = Head;
    Node* next = head->next;
    if (next == null) {
        unlock(Consumers);
        return EMPTY;
    }
    data_t value = next->data;
    Head = next;
    unlock(Consumers);
    free(head);
    return value;
}
