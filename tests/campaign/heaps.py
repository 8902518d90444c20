"""Random programs with a heap, which are both pseudo-C and C++.

Each has one operation of a few statements, drawn from the places where a reader could part from the language. Nothing
keeps them safe. A helper or a variable is there only if a statement names it, since an assumption that is listed for
another line would excuse a wrong proof.
"""
import random
import re

# Each uses only those above it.
DECLARATIONS = {
    "Small": "struct Small { long first; };",
    "Other": "struct Other { Link link; long wide[3]; long last; };",
    "dummy": "Item dummy;",
    "pool": "Item pool[2];",
    "Slot": "Item* Slot;",
    "First": "Link* First;",
    "Any": "void* Any;",
    "ring": "Link ring = {&ring};",
    "table": "int table[7];",
    "pairs": "struct Pair { int count; int guard; };\nPair pairs[2];",
    "drop": "static void drop(void* p) { free(p); }",
    "reclaim": "static void reclaim(Link* l) { Item* i = container_of(l, Item, link); free(i->leaf); free(i); }",
    "reclaim_link": "static void reclaim_link(Link* l) { free(l); }",
    "take": "static int take(Item* i) { delete i; return 0; }",
    "second": "static int second(int, int y) { return y; }",
    "lookup": "static bool lookup(int k, Item*& out) { if (k == 1) return false; out = new Item(); return true; }",
    "value_of": "static long& value_of(Item* i) { return i->value; }",
    "clear": "static void clear(Item* i) { memset(i, 0, sizeof *i); }",
    "Owner": "struct Owner { Item* item; ~Owner() { delete item; } };",
}

ALLOCATIONS = ["new Item()", "new Item()", "new Item", "(Item*)malloc(sizeof(Item))", "(Item*)calloc(1, sizeof(Item))"]
POINTERS = ["a", "a", "b", "b", "Slot", "&dummy", "&pool[k & 1]", "a->next", "nullptr", "(Item*)Any",
            "container_of(First, Item, link)", "container_of(ring.next, Item, link)"]

# P and Q are pointer variables, E is any pointer, and N an allocation.
STATEMENTS = [
    "P = N;", "P = E;", "P = E;", "Slot = E;", "P->next = E;", "P->value = k;", "if (P) P->value = 1;",
    "if (P && P->next) P->next->value = 1;", "delete P;", "free(P);", "if (P) retire(P);", "P = nullptr;",
    "P->leaf = new Leaf();", "delete P->leaf;", "if (P->leaf) P->leaf->value = 1;", "clear(P);",
    "First = &P->link;", "if (First) First->next = nullptr;", "free(First);", "drop(P);", "drop(&P->link);",
    "P->link.next = ring.next; ring.next = &P->link;", "ring.next = ring.next->next;",
    "for (Link* l = ring.next; l != &ring; l = l->next) { container_of(l, Item, link)->value = 1; break; }",
    "if (Item* i = container_of(First, Item, link)) i->value = 1;",
    "if (First) container_of(First, Other, link)->last = 1;",
    "call_rcu(&P->link, reclaim);", "call_rcu(&P->link, reclaim_link);",
    "Any = P;", "Any = calloc(1, sizeof(Small));", "Any = &P->link;", "free(Any);", "if (Any) ((Other*)Any)->last = 1;",
    "second(P->value, take(Q));", "second(take(P), Q->value);", "{ Item* c; if (lookup(k, c)) P = c; }",
    "{ Item* c; lookup(k, c); delete c; }", "{ long& r = value_of(P); delete Q; r = 1; }",
    "{ const long& r = std::min(P->value, Q->value); delete Q; table[0] = r == 0; }", "{ Owner o{P}; Q->value = 1; }",
    "{ Item* c[2]; c[0] = P; if (c[k & 1]) c[k & 1]->value = 1; }",
    "Slot = P; { static Item* kept = Slot; if (kept) kept->value = 1; }",
    # UBSan objects to `&m->link` on a marked m, which is no fault until it is followed. So a mark stays in its block.
    "{ Item* m = (Item*)((uintptr_t)P | (k == 1)); m->value = 1; }",
    "{ uintptr_t m = (uintptr_t)P | 1; Q = (Item*)(m & ~1UL); }",
    "{ Item** at = &P->next; delete Q; *at = 0; }",
    "table[(int)((unsigned)k * 2654435761u) % 7] = 1;", "table[((unsigned)k * 2654435761u) >> 29] = 1;",
    "if (k > 0) table[k * 1000000007 % 7] = 1;", "table[(unsigned char)(k - 2) % 8] = 1;",
    "if (k > 0) table[(int)((unsigned long)k * 0x9E3779B97F4A7C15UL >> 32) % 7] = 1;",
    "{ int* p = &pairs[0].count; p[k & 1] = 1; assert(pairs[0].guard == 0); }",
]


def item(chance: random.Random) -> str:
    members = ["long value;", "Link link;", "Item* next;", "Leaf* leaf;"]
    chance.shuffle(members)
    members.append(chance.choice(["", "", "", "~Item() { delete leaf; }", "Item() : next(nullptr) {}"]))
    return f"struct Item {{ {' '.join(members)} }};"


def statement(chance: random.Random) -> str:
    words = {"P": chance.choice("ab"), "Q": chance.choice("ab"), "E": chance.choice(POINTERS),
             "N": chance.choice(ALLOCATIONS)}
    text = re.sub(r"\b[PQEN]\b", lambda word: words[word[0]], chance.choice(STATEMENTS))
    return f"if (k == {chance.randrange(3)}) {{ {text} }}" if chance.random() < 0.2 else text


def generate_heap(chance: random.Random) -> str:
    """Its operation is `run(int k)`, which one thread calls."""
    body = ["Item* a = new Item();", f"Item* b = {chance.choice(['a', 'new Item()', 'new Item()'])};"]
    body += [statement(chance) for _ in range(chance.randint(1, 4))]
    text = "[[role(only, 1)]] void run(int k) {\n" + "".join(f"    {line}\n" for line in body) + "}\n"
    for name, declaration in reversed(DECLARATIONS.items()):
        if re.search(rf"\b{name}\b", text):
            text = f"{declaration}\n{text}"
    return f"struct Link {{ Link* next; }};\nstruct Leaf {{ int value; }};\n{item(chance)}\n{text}"
