"""How a file gets to Clang: the choice of reader, flags, drivers, and the errors on the way."""
import json
import os
import pathlib
import unittest
import unittest.mock
from typing import Any

from harness import HAS_CLANG_READER, STACK, CommandTest

# A use-after-free if FAULTY is defined.
CELL = """#include <stdlib.h>
#include "node.h"
void run(void) {
    struct node* node = calloc(1, sizeof *node);
    free(node);
#ifdef FAULTY
    node->value = 1;
#endif
}
"""
NODE = "struct node { int value; };\n"
FAULTY_CLASS = """namespace store {
template <class T, int Size = 2>
class Box {
    struct Node { T value; };
    Node* node = nullptr;
    int taken = 0;
  public:
    void put(const T& value) {
        if (!__sync_lock_test_and_set(&taken, 1)) node = new Node{value};
    }
    ~Box() {
        delete node;
        if (node) node->value = T();
    }
};
}
"""


@unittest.skipUnless(HAS_CLANG_READER, "smrcheck was built without LLVM")
class Compiling(CommandTest):
    def verify(self, verdict: str, *arguments: str) -> Any:
        process = self.smrcheck("verify", "--json", "--spec", "immediate", *arguments,
                                code={"proved": 0, "violation": 1, "error": 2}[verdict])
        return json.loads(process.stdout)

    def error(self, *arguments: str, **environment: str) -> str:
        with unittest.mock.patch.dict(os.environ, environment):
            return self.smrcheck("verify", "--spec", "immediate", *arguments, code=2).stderr

    def cell(self, folder: str = "include") -> str:
        (self.folder / folder).mkdir(exist_ok=True)
        self.write(f"{folder}/node.h", NODE)
        return self.write("cell.c", CELL)

    def test_flags_reach_the_compiler(self) -> None:
        cell = self.cell()
        result = self.verify("proved", cell, "--", "-I", "include", "-Wall", "-Werror", "-O3", "-c", "-o", "cell.o")
        self.assertEqual(result["reader"], "clang")
        self.assertIn("node.h", json.dumps(result["headers"]))
        self.verify("violation", cell, "--", "-Iinclude", "-DFAULTY")
        self.assertFalse((self.folder / "cell.o").exists())

    def test_a_header_beside_the_file_wins_over_one_in_the_working_folder(self) -> None:
        (self.folder / "a b").mkdir()
        self.write("node.h", "#error the wrong header\n")
        self.write("a b/node.h", NODE)
        result = self.verify("proved", self.write("a b/cell.c", CELL))
        self.assertIn("a b/node.h", json.dumps(result["headers"]))

    def test_the_compilation_database(self) -> None:
        cell = self.cell("my headers")
        (self.folder / "build").mkdir()
        entry = {"directory": str(self.folder / "build"), "file": "../cell.c"}
        other = {**entry, "file": "../other.c", "command": "cc -DFAULTY ../other.c"}
        command = "gcc '-I../my headers' -fno-tree-vrp -MD -MF cell.d -o cell.o -c ../cell.c"
        self.write("build/compile_commands.json", json.dumps([other, {**entry, "command": command}]))
        self.assertIn("compile_commands.json", json.dumps(self.verify("proved", cell)["headers"]))
        self.verify("violation", cell, "--", "-DFAULTY")
        arguments = ["cc", "-I", "../my headers", "-D", "FAULTY", "../cell.c"]
        self.write("compile_commands.json", json.dumps([{**entry, "arguments": arguments}]))
        self.verify("violation", cell)
        self.write("compile_commands.json", "[{")
        self.assertIn("is not a compilation database", self.error(cell, "--reader", "clang"))

    def test_clangs_errors_are_passed_on(self) -> None:
        cell = self.cell()
        self.assertRegex(self.error(cell), r"cell\.c:2:.*'node\.h' file not found")
        self.write("include/node.h", "struct node { number value; };\n")
        self.assertRegex(self.error(cell, "--", "-Iinclude"),
                         r"cell\.c:2.*unknown type name 'number', at include/node\.h:1")
        self.assertIn("unknown argument: '-fno-such'", self.error(cell, "--", "-fno-such"))

    def test_a_missing_clang(self) -> None:
        self.assertRegex(self.error(self.cell(), SMRCHECK_CLANG="./nowhere"), "'./nowhere' was not found; install")
        with unittest.mock.patch.dict(os.environ, SMRCHECK_CLANG="./nowhere"):
            self.assertEqual(self.result("proved", "verify", STACK, "--spec", "hp")["reader"], "pseudo-c")

    def test_a_compile_that_hangs(self) -> None:
        self.write("slow", "#!/bin/sh\necho $$ > pid\nexec sleep 1000\n")
        (self.folder / "slow").chmod(0o755)
        message = self.error(self.cell(), SMRCHECK_CLANG="./slow", SMRCHECK_COMPILE_SECONDS="2")
        self.assertIn("slow did not finish within 2 s", message)
        self.assertFalse(pathlib.Path("/proc", self.read("pid").strip()).exists())

    def test_a_module_that_is_too_large(self) -> None:
        table = self.write("table.c", "#include <stddef.h>\nint table[] = {[0 ... 99999] = 7};\nvoid run(void) {}\n")
        self.assertIn("larger than the limit of 50000 bytes", self.error(table, SMRCHECK_MODULE_BYTES="50000"))

    def test_each_reader_falls_back_to_the_other(self) -> None:
        pseudo = self.write("pseudo.c", "#include <absent.h>\nint count;\nvoid run() { count = 1; }\n")
        result = self.verify("proved", pseudo)
        self.assertEqual((result["reader"], result["assumed"][0]["kind"]),
                         ("pseudo-c", "read-as-pseudo-c"))
        self.assertIn("'absent.h' file not found", result["assumed"][0]["message"])
        self.verify("error", pseudo, "--reader", "clang")
        self.verify("error", pseudo, "--", "-DSMALL")
        array = self.write("array.c", "void run(data_t n) { data_t* a = new data_t[2]; a[n % 2] = n; delete[] a; }\n")
        self.assertEqual(self.verify("proved", array)["reader"], "clang")
        self.verify("error", array, "--reader", "pseudo-c")

    def test_a_class_needs_no_driver_and_its_destructor_is_checked(self) -> None:
        for text in [FAULTY_CLASS, FAULTY_CLASS + "static store::Box<long, 4> box;\n"]:
            result = self.verify("violation", self.write("box.hpp", text), "--reader", "clang")
            self.assertEqual((result["fault"]["kind"], result["fault"]["line"]), ("use-after-free", 13))

    def test_a_scheme_of_ones_own_is_bound_by_a_header(self) -> None:
        (self.folder / "stand-ins").mkdir()
        self.write("stand-ins/hazards.h", """
            static inline void hazard_set(int slot, void* node) { __smr_call_slot("protect", slot, node); }
            static inline void hazard_retire(void* node, void (*destroy)(void*)) { __smr_retire(node, destroy, node); }
            """)
        cell = self.write("cell.c", """#include <hazards.h>
            #include <stdlib.h>
            static int* _Atomic cell;
            int get(void) { int* p = cell; hazard_set(1, p); return p && CHECK ? *p : 0; }
            void set(void) { int* old = __c11_atomic_exchange(&cell, calloc(1, sizeof *old), 5);
                             if (old) hazard_retire(old, free); }
            """)
        self.smrcheck("verify", cell, "--spec", "hp", "--", "-Istand-ins", "-DCHECK=p==cell")
        self.smrcheck("verify", cell, "--spec", "hp", "--", "-Istand-ins", "-DCHECK=1", code=1)


if __name__ == "__main__":
    unittest.main()
