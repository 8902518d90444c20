// A stack with split reference counts: an outer count beside each link, and an inner one in the node. It shows how
// to write hints: a ghost field counts the references and four hints state the sums.
// check: verify --spec immediate => proved
struct Node;
struct Counted { int outer; Node* ptr; };
struct Node { data_t value; std::atomic<int> inner; Counted next; ghost int held; };
std::atomic<Counted> Head;

lemma(Head.ptr == null || Head.ptr->held == Head.outer - 1 + Head.ptr->inner);
lemma(!linked(any) || any->next.ptr == null || any->next.ptr->held == any->next.outer - 1 + any->next.ptr->inner);
lemma(any->inner <= 0 || (any->inner == any->held && !linked(any)));

void push(data_t value) {
    Counted fresh{1, new Node{value}};
    Counted head = Head.load();
    do fresh.ptr->next = head;
    while (!Head.compare_exchange_weak(head, fresh));
}

data_t pop() {
    Counted old = Head.load();
    while (true) {
        if (old.ptr == null) return EMPTY;
        if (!Head.compare_exchange_strong(old, Counted{old.outer + 1, old.ptr})) continue;
        Node* const node = old.ptr;
        node->held++;
        old.outer++;
        if (Head.compare_exchange_strong(old, node->next)) {
            data_t value = node->value;
            int const others = old.outer - 2;
            lemma(node->held == others + 1 + node->inner && node->inner <= 0);
            int const before = node->inner.fetch_add(others);
            node->held--;
            if (before == -others) delete node;
            return value;
        }
        int const before = node->inner.fetch_sub(1);
        node->held--;
        if (before == 1) delete node;
    }
}
