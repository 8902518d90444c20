// check: conform --spec ebr => proved own-field
// check: conform --spec ebr --strict => unknown
struct Node { data_t data; Node* link; };
thread_local Node* retired;
void leaveQ() {}
void enterQ() {}
void retire(Node* node) {
    node->link = retired;
    retired = node;
}
