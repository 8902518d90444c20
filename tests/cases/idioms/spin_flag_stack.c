// A stack under a test-and-set lock. A test-and-set that fails also writes the flag.
struct Item { data_t value; Item* below; };
Item* Top;
atomic_flag Busy;

static void acquire() { while (atomic_flag_test_and_set(&Busy)) cpu_relax(); }
static void release() { atomic_flag_clear(&Busy); }

void push(data_t value) {
    Item* item = new Item();
    item->value = value;
    acquire();
    item->below = Top;
    Top = item;
    release();
}

data_t pop() {
    acquire();
    Item* item = Top;
    if (item != null) Top = item->below;
    release();
    if (item == null) return EMPTY;
    data_t value = item->value;
    free(item);
    return value;
}
