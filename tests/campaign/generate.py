"""Random small programs that use the whole language.

A wrong proof can only show on a program that is nearly right. So programs are put together from idioms that are safe
under their scheme and assertions that hold, and the campaign then mutates most of them.
"""
import random
from collections.abc import Callable

SCHEMES = ["hp", "hp-transfer", "ebr", "rcu", "qsbr", "immediate", "gc"]

DECLARATIONS = """\
struct Node {
    data_t key;
    int count;
    bool flag;
    lock_t guard;
    int cells[2];
    Node* next;
};
struct Box {
    Node* item;
};
shared: Node* Root;
Node* Table[2];
Node* Top;
Box* Holder;
int Count;
int Inside;
int Numbers[3];
bool Busy;
lock_t Guard;
lock_t Turnstile;
thread_local int turn;
thread_local List<Node*> pending;
"""

Lines = list[str]


def block(head: str, body: Lines, tail: str = "}") -> Lines:
    return [head + " {", *("    " + line for line in body), tail]


def quotient(left: int, right: int) -> int:
    """Division as in C, toward zero."""
    return abs(left) // abs(right) * (1 if (left < 0) == (right < 0) else -1)


OPERATORS: dict[str, Callable[[int, int], int]] = {
    "+": lambda a, b: a + b,
    "-": lambda a, b: a - b,
    "*": lambda a, b: a * b,
    "/": quotient,
    "%": lambda a, b: a - b * quotient(a, b),
}


class Generator:
    def __init__(self, chance: random.Random) -> None:
        self.chance = chance
        self.scheme = chance.choice(SCHEMES)
        self.place = chance.choice(["Root", "Root", "Table[turn]", "Holder->item"])
        self.marks = chance.random() < 0.25
        self.slot = chance.randrange(7)
        self.names = 0
        self.helpers: dict[str, Lines] = {}

    def fresh(self, stem: str) -> str:
        self.names += 1
        return f"{stem}{self.names}"

    def maybe(self, lines: Lines, odds: float = 0.5) -> Lines:
        return lines if self.chance.random() < odds else []

    def bare(self, pointer: str) -> str:
        return f"unmark({pointer})" if self.marks else pointer

    # Code on numbers, whose assertions hold.

    def arithmetic(self) -> Lines:
        x = self.fresh("x")
        inputs = self.chance.sample(range(-7, 8), 2)
        text, values = x, inputs
        for _ in range(self.chance.randint(1, 3)):
            operator = self.chance.choice(list(OPERATORS))
            constant = self.chance.choice([-3, -2, 2, 3, 4])
            text = f"({text} {operator} ({constant}))"
            values = [OPERATORS[operator](value, constant) for value in values]
        return [f"int {x} = {inputs[0]};", f"if (nondet()) {x} = {inputs[1]};",
                f"assert({text} == ({x} == {inputs[0]} ? {values[0]} : {values[1]}));"]

    def exclusion(self) -> Lines:
        inside = ["Inside = Inside + 1;", "assert(Inside == 1);", "Inside = 0;"]
        return self.chance.choice([
            ["lock(Turnstile);", *inside, "unlock(Turnstile);"],
            block("if (CAS(&Busy, false, true))", ["Numbers[2] = 1;", "assert(Numbers[2] == 1);", "Numbers[2] = 0;",
                                                   "Busy = false;"]),
            block("atomic", ["Numbers[0] = Numbers[0] + 1;", "assert(Numbers[0] == 1);", "Numbers[0] = 0;"]),
        ])

    def indexing(self) -> Lines:
        i, row = self.fresh("i"), self.fresh("row")
        return self.chance.choice([
            [f"int {i} = fetch_add(Count, 1);", f"int {row}[2];", f"{row}[{i} % 2] = 1;"],
            [f"int {i} = nondet();", f"int {row}[3];", f"assume({i} >= 0 && {i} < 3);", f"{row}[{i}] = 2;",
             f"assert({row}[{i}] == 2);"],
            [f"int {row}[2];", *block(f"for (int {i} = 0; {i} < 2; {i}++)", [f"{row}[{i}] = {i};"])],
            ["turn = 1 - turn;"],
        ])

    def branching(self) -> Lines:
        x = self.fresh("x")
        return [f"int {x};", "choose {", f"    {x} = 1;", "} {", f"    {x} = {x} - 2;", "}", f"assert({x} != 0);"]

    def scratch(self) -> Lines:
        node, seen = self.fresh("scratch"), self.fresh("seen")
        make = self.chance.choice([[f"Node* {node} = new Node();"],
                                   [f"Node* {node} = malloc(sizeof(Node));", f"{node}->flag = false;"]])
        remember = [f"List<Node*> {seen};", f"{seen}.add({node});", f"assert({seen}.contains({node}));",
                    f"{seen}.remove({node});", f"assert(!{seen}.contains({node}));"]
        return [*make, f"assert(!{node}->flag);", *self.maybe(remember),
                self.chance.choice([f"free({node});", f"delete {node};"])]

    def aside(self) -> Lines:
        return self.chance.choice([self.arithmetic, self.exclusion, self.indexing, self.branching, self.scratch])()

    # Code that shares nodes.

    def open_section(self) -> Lines:
        return {"ebr": ["leaveQ();"], "rcu": ["rcu_read_lock();"], "immediate": ["lock(Guard);"]}.get(self.scheme, [])

    def close_section(self) -> Lines:
        if self.scheme.startswith("hp"):
            return self.maybe([f"unprotect{self.slot}();"], 0.8)
        return {"ebr": ["enterQ();"], "rcu": ["rcu_read_unlock();"], "immediate": ["unlock(Guard);"],
                "qsbr": ["quiescent();"]}.get(self.scheme, [])

    def acquire(self, place: str) -> Lines:
        """Leaves in `p` what the place held, safe to follow."""
        if not self.scheme.startswith("hp"):
            nested = self.maybe(["rcu_read_lock();", "rcu_read_unlock();"], 0.4) if self.scheme == "rcu" else []
            return [*self.open_section(), f"Node* p = {place};", *nested]
        protect = f"protect{self.slot}(p);"
        style = self.chance.randrange(3)
        if style == 0:
            return ["Node* p;", *block("do", [f"p = {place};", protect], f"}} while ({place} != p);")]
        if style == 1:
            return ["Node* p;", "again:", f"p = {place};", protect, f"if (p != {place}) goto again;"]
        self.helpers["guard"] = block("inline Node* guard(Node*& source)", block(
            "while (true)", ["Node* p = source;", protect, "if (source == p) return p;"]))
        return [f"Node* p = guard({place});"]

    def dispose(self, node: str) -> Lines:
        ways = [[f"retire({node});"],
                [f"pending.add({node});", "for (Node* each : pending) retire(each);", "pending.clear();"]]
        if self.scheme == "rcu":
            ways += [["synchronize_rcu();", f"free({node});"]] * 2
        if self.scheme == "immediate":
            ways.append([f"delete {node};"])
        return self.chance.choice(ways)

    def reader(self) -> Lines:
        node = self.bare("p")
        uses = [[f"result = {node}->key;"], [f"{node}->flag = true;"], [f"fetch_add({node}->count, 1);"],
                [f"{node}->cells[turn] = 1;"], [f"assert({node}->key != EMPTY);"],
                [f"lock({node}->guard);", f"unlock({node}->guard);"]]
        hand_over = [f"protect{self.slot + 1}(p);", f"unprotect{self.slot}();"] if self.scheme == "hp-transfer" else []
        return ["data_t result = EMPTY;", *self.acquire(self.place), *self.maybe(hand_over),
                *block(f"if ({node} != null)", self.chance.choice(uses)), *self.close_section(), "return result;"]

    def replacer(self) -> Lines:
        place = self.place
        swap = self.chance.choice([
            [f"old = exchange({place}, node);"],
            block("atomic", [f"old = {place};", f"{place} = node;"]),
            block("do", [f"old = {place};"], f"}} while (!CAS({place}, old, node));"),
        ])
        if self.scheme == "immediate":
            swap = ["lock(Guard);", *swap, "unlock(Guard);"]
        return ["Node* node = new Node();", "node->key = value;", "Node* old;", *swap,
                *(["old = unmark(old);"] if self.marks else []), *block("if (old != null)", self.dispose("old")),
                *(["quiescent();"] if self.scheme == "qsbr" else []), "return value;"]

    def marker(self) -> Lines:
        return [f"Node* p = {self.place};", f"if (!is_marked(p)) CAS({self.place}, p, mark(p));", "return value;"]

    def pusher(self) -> Lines:
        link = block("while (true)", ["Node* top = Top;", "node->next = top;", "if (CAS(Top, top, node)) break;"])
        return ["Node* node = new Node();", "node->key = value;", *link, "return value;"]

    def popper(self) -> Lines:
        return [*self.acquire("Top"), "bool taken = p != null && CAS(Top, p, p->next);", *self.close_section(),
                "if (!taken) return EMPTY;", "data_t result = p->key;", *self.dispose("p"), "return result;"]

    def program(self) -> str:
        kind = self.chance.random()
        bodies: list[Lines]
        if kind < 0.5:
            bodies = [self.reader(), self.replacer(), *([self.marker()] if self.marks else [])]
        elif kind < 0.75:
            bodies = [self.pusher(), self.popper()]
        else:
            bodies = [[*self.aside(), *self.aside(), "return value;"] for _ in range(self.chance.randint(1, 2))]
        functions = [block(f"data_t operation{i}(data_t value)", [*self.maybe(self.aside(), 0.25), *body])
                     for i, body in enumerate(bodies)]
        first_node = self.maybe([f"{self.place.replace('turn', '0')} = new Node();"])
        init = block("void init()", ["Holder = new Box();", *first_node])
        start = self.maybe(block("void init_thread()", ["if (nondet()) turn = 1;"]))
        return DECLARATIONS + "".join(line + "\n" for part in [*self.helpers.values(), init, start, *functions]
                                      for line in part)


def generate(chance: random.Random) -> tuple[str, str]:
    """A program, and the built-in spec under which it is safe."""
    generator = Generator(chance)
    return generator.program(), generator.scheme
