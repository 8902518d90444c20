// check: verify --spec immediate => proved outright
// The queue frees each dummy node but the first, which is a global.
struct Node { int value; struct Node* next; };
struct Node dummy;
struct Node *Head = &dummy, *Tail = &dummy;
pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

void enqueue(int value) {
    struct Node* node = calloc(1, sizeof(struct Node));
    node->value = value;
    pthread_mutex_lock(&mutex);
    Tail->next = node;
    Tail = node;
    pthread_mutex_unlock(&mutex);
}

void dequeue(void) {
    pthread_mutex_lock(&mutex);
    struct Node* head = Head;
    if (head->next != NULL) {
        Head = head->next;
        if (head != &dummy) free(head);
    }
    pthread_mutex_unlock(&mutex);
}
