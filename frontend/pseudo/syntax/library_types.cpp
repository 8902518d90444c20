// The names of types from C, C++, POSIX and Linux.
#include "frontend/pseudo/syntax/library_types.h"

namespace smr::syntax {

const std::map<std::string_view, LibraryType>& library_types() {
    static const auto kTypes = [] {
        std::map<std::string_view, LibraryType> types;
        const auto add = [&](LibraryType type, std::initializer_list<std::string_view> names) {
            for (const std::string_view name : names) types.emplace(name, type);
        };
        add(LibraryType::Data, {"data_t"});
        add(LibraryType::Int, {"int8_t", "int16_t", "int32_t", "int64_t", "intptr_t", "ptrdiff_t", "ssize_t", "s32",
                               "s64", "memory_order"});
        add(LibraryType::Unsigned, {"size_t", "uint8_t", "uint16_t", "uint32_t", "uint64_t", "uintptr_t",
                                    "uint_fast32_t", "uint_fast64_t", "u8", "u16", "u32", "u64"});
        add(LibraryType::Lock,
            {"lock_t", "mutex", "pthread_mutex_t", "pthread_spinlock_t", "spinlock_t", "raw_spinlock_t", "mtx_t"});
        add(LibraryType::AtomicBool, {"atomic_bool", "atomic_flag"});
        add(LibraryType::AtomicInt, {"atomic_int", "atomic_long", "atomic_llong", "atomic_intptr_t", "atomic_int32_t",
                                     "atomic_int64_t", "atomic_t", "atomic64_t", "atomic_long_t", "refcount_t"});
        add(LibraryType::AtomicUnsigned, {"atomic_uint", "atomic_ulong", "atomic_ullong", "atomic_size_t",
                                          "atomic_uintptr_t", "atomic_uint32_t", "atomic_uint64_t"});
        add(LibraryType::Null, {"nullptr_t"});
        add(LibraryType::Nothing, {"rcu_head"});
        add(LibraryType::Atomic, {"atomic"});
        add(LibraryType::List, {"List", "unordered_set"});
        add(LibraryType::Array, {"array"});
        add(LibraryType::Guard, {"lock_guard", "unique_lock", "scoped_lock"});
        return types;
    }();
    return kTypes;
}

int integer_bits(std::string_view name) {
    const auto has = [&](std::string_view part) { return name.find(part) != std::string_view::npos; };
    if (name == "char" || has("8")) return 8;
    if (name == "short" || has("16")) return 16;
    const bool is_int = name == "int" || name == "atomic_int" || name == "atomic_uint" || name == "atomic_t" ||
                        name == "refcount_t" || name == "memory_order";
    return is_int || (has("32") && !has("fast")) ? 32 : 64;
}

const std::map<std::string, IntegerLimit>& integer_limits() {
    static const auto kLimits = [] {
        std::map<std::string, IntegerLimit> limits;
        const auto add = [&](int bits, bool is_unsigned, std::initializer_list<std::string> names) {
            for (const std::string& name : names) {
                limits.emplace(name + "_MAX", IntegerLimit{bits, is_unsigned, true});
                if (!is_unsigned) limits.emplace(name + "_MIN", IntegerLimit{bits, false, false});
            }
        };
        add(8, false, {"CHAR", "SCHAR", "INT8"});
        add(8, true, {"UCHAR", "UINT8", "U8"});
        add(16, false, {"SHRT", "INT16"});
        add(16, true, {"USHRT", "UINT16", "U16"});
        add(32, false, {"INT", "INT32", "S32"});
        add(32, true, {"UINT", "UINT32", "U32"});
        add(64, false, {"LONG", "LLONG", "INT64", "INTPTR", "PTRDIFF", "S64"});
        add(64, true, {"ULONG", "ULLONG", "UINT64", "UINTPTR", "SIZE", "U64"});
        return limits;
    }();
    return kLimits;
}

bool is_known_header(std::string_view name) {
    constexpr std::string_view kOfC =
        " assert ctype errno inttypes iso646 limits malloc math pthread sched semaphore signal stdalign stdarg "
        "stdatomic"
        " stdbool stddef stdint stdio stdlib string strings threads time unistd emmintrin immintrin x86intrin xmmintrin"
        " smrcheck ";
    if (name.find_first_of("./") == std::string_view::npos) return true;  // C++
    for (const std::string_view prefix : {"linux/", "asm/", "sys/", "urcu"}) {
        if (name.starts_with(prefix)) return true;
    }
    return name.ends_with(".h") &&
           kOfC.find(" " + std::string(name.substr(0, name.size() - 2)) + " ") != std::string_view::npos;
}

std::string_view advice_on_type(std::string_view name) {
    const auto is_any = [&](std::initializer_list<std::string_view> names) {
        for (const std::string_view candidate : names) {
            if (candidate == name) return true;
        }
        return false;
    };
    if (is_any({"shared_ptr", "unique_ptr", "weak_ptr", "make_shared", "make_unique"})) {
        return "use a plain pointer, with 'new' and 'delete' or 'retire'";
    }
    if (is_any({"vector", "list", "deque", "set", "map", "unordered_map", "queue", "stack"})) {
        return "use an array of fixed length, or List<T*> for a thread's own set of addresses";
    }
    if (is_any({"optional", "pair", "tuple"})) return "return a struct, or EMPTY for no value";
    if (is_any({"thread", "jthread", "pthread_t", "thrd_t"})) {
        return "remove the test driver, since any number of threads call the operations";
    }
    if (is_any({"string", "string_view"})) return "use 'data_t' for keys and values";
    if (is_any({"hash"})) return "use the key itself, as in 'key % BUCKETS', or define a hash function";
    if (is_any({"hlist_node", "hlist_head", "hlist_nulls_node", "hlist_nulls_head", "llist_node", "llist_head"}))
        return "use 'struct list_head', or give the struct a 'next' pointer of its own";
    if (is_any({"cds_list_head", "cds_hlist_head", "cds_hlist_node"}))
        return "use 'struct list_head', with list_add_rcu, list_del_rcu and list_for_each_entry_rcu";
    if (is_any({"kref", "urcu_ref"}))
        return "use 'refcount_t', with refcount_inc, refcount_inc_not_zero and refcount_dec_and_test";
    if (is_any({"function"})) return "call the function by its name";
    if (is_any({"shared_mutex", "recursive_mutex", "shared_lock", "pthread_rwlock_t", "rwlock_t", "condition_variable",
                "pthread_cond_t", "sem_t", "rw_semaphore", "condition_variable_any"})) {
        return "build it from 'lock_t', a counter and a loop that waits";
    }
    return "";
}

}  // namespace smr::syntax
