// check: conform --spec ebr => violation out-of-bounds
// retire checks the node's size class and then reads it again, while a client may still change it.
struct Node { int size_class; };
int Retired[2];

void leaveQ() {}
void enterQ() {}
void retire(Node* node) {
    if (node->size_class < 0 || node->size_class > 1) return;
    Retired[node->size_class] = 1;
}
