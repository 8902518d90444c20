// Linux's table of open files: lookups take a counted reference under RCU, and the table is copied to grow.
// slow check: verify --spec rcu => proved
#define MOST 2
struct File { int count; data_t data; };
struct Table { int size; File* files[MOST]; };
Table* Current;
lock_t Lock;

void init() { Current = new Table{1}; }

inline void put(File* file) {
    if (fetch_add(file->count, -1) == 1) retire(file);
}

inline bool get_unless_zero(File* file) {
    for (int count = file->count; count != 0; count = file->count) {
        if (CAS(file->count, count, count + 1)) return true;
    }
    return false;
}

data_t read(int fd) {
    rcu_read_lock();
    Table* table = Current;
    File* file = fd >= 0 && fd < table->size ? table->files[fd] : null;
    if (file != null && !get_unless_zero(file)) file = null;
    rcu_read_unlock();
    if (file == null) return EMPTY;
    data_t data = file->data;
    put(file);
    return data;
}

void open(int fd, data_t data) {
    if (fd < 0 || fd >= MOST) return;
    lock(Lock);
    Table* table = Current;
    if (fd >= table->size) {
        Table* larger = new Table{MOST};
        for (int i = 0; i < table->size; i++) larger->files[i] = table->files[i];
        Current = larger;
        retire(table);
        table = larger;
    }
    if (table->files[fd] == null) table->files[fd] = new File{1, data};
    unlock(Lock);
}

void close(int fd) {
    lock(Lock);
    Table* table = Current;
    File* file = fd >= 0 && fd < table->size ? table->files[fd] : null;
    if (file != null) table->files[fd] = null;
    unlock(Lock);
    if (file != null) put(file);
}
