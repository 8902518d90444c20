"""Code that lies in headers: results that span files, stored files, batches, and the driver for a handle."""
import json
import unittest

from harness import HAS_CLANG_READER, CommandTest

CELL_H = """#include <stdatomic.h>
#include <stdlib.h>
struct cell { _Atomic(int*) value; };
static inline int cell_get(struct cell* cell) {
    int* value = cell->value;
    protect0(value);
    if (value == NULL || (CHECKED && value != cell->value)) return 0;
    return *value;
}
static inline void cell_set(struct cell* cell) {
    int* old = atomic_exchange(&cell->value, calloc(1, sizeof *old));
    if (old != NULL) retire(old);
}
"""
DRIVER = """#include "cell.h"
static struct cell cell;
int get(void) { return cell_get(&cell); }
void set(void) { cell_set(&cell); }
"""
WITH_HANDLE = """#include <stdlib.h>
struct box { int* value; };
struct box* box_new(void) { return calloc(1, sizeof(struct box)); }
void box_put(struct box* box, int value) { free(box->value); box->value = malloc(sizeof value); }
"""


@unittest.skipUnless(HAS_CLANG_READER, "smrcheck was built without LLVM")
class Headers(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        self.write("cell.h", CELL_H)
        self.write("driver.c", DRIVER)

    def test_a_fault_in_a_header_is_shown_with_the_users_call(self) -> None:
        text = self.smrcheck("verify", "driver.c", "--spec", "hp", "--html", "page.html", "--sarif", "log.sarif",
                             "--", "-DCHECKED=0", code=1).stdout
        self.assertRegex(text, r"cell\.h:8:\d+:\n.*return \*value;\n.*\n.*in cell_get, called at driver\.c:3")
        self.assertIn("reads A->value, but A has been freed", text)
        for line in ["return *value;", "return cell_get("]:
            self.assertIn(line, self.read("page.html"))
        (finding,) = json.loads(self.read("log.sarif"))["runs"][0]["results"]
        self.assertRegex(json.dumps(finding), r"cell\.h")
        self.assertRegex(json.dumps(finding), r"driver\.c")

    def test_a_trace_replays_with_its_stored_flags_until_the_header_is_mended(self) -> None:
        found = json.loads(self.smrcheck("verify", "driver.c", "--spec", "hp", "--json", "--", "-DCHECKED=0",
                                         code=1).stdout)
        self.assertEqual((found["reader"], found["compiler_flags"]), ("clang", ["-DCHECKED=0"]))
        self.assertIn(str((self.folder / "cell.h").resolve()), found["headers"])
        self.write("trace.json", json.dumps(found))
        again = self.result("violation", "replay", "driver.c", "--trace", "trace.json")
        self.assertEqual(again["fault"], found["fault"])
        self.write("cell.h", CELL_H.replace("CHECKED", "1"))
        self.result("unknown", "replay", "driver.c", "--trace", "trace.json")

    def test_a_proof_is_explained_in_the_header_and_rechecked_against_it(self) -> None:
        text = self.smrcheck("verify", "driver.c", "--spec", "hp", "--explain", "--certificate", "proof",
                             "--", "-DCHECKED=1").stdout
        self.assertRegex(text, r"value is kept safe.*\n(.*//.*\n)* +8 \| +return \*value;")
        reading = json.loads(self.read("proof/reading.json"))
        self.assertEqual((reading["reader"], reading["compiler_flags"]), ("clang", ["-DCHECKED=1"]))
        self.assertIn(str((self.folder / "cell.h").resolve()), reading["headers"])
        self.result("proved", "recheck", "driver.c", "--spec", "hp", "--certificate", "proof")
        self.write("cell.h", CELL_H.replace("value != cell->value", "cell->value == NULL"))
        self.result("unknown", "recheck", "driver.c", "--spec", "hp", "--certificate", "proof")

    def test_a_batch_job_runs_again_when_a_header_changes(self) -> None:
        def records() -> list[tuple[str, float]]:
            self.smrcheck("batch", "jobs.json")
            lines = map(json.loads, self.read("jobs-results/results.jsonl").splitlines())
            return [(record["verdict"], record["seconds"]) for record in lines]

        self.write("jobs.json", json.dumps({"command": "explore", "programs": ["driver.c"], "specs": ["hp"]}))
        self.write("cell.h", CELL_H.replace("CHECKED", "1"))
        first = records()
        self.assertEqual((first[0][0], records()), ("bounded", first))
        self.write("cell.h", CELL_H.replace("CHECKED", "0"))
        self.assertEqual(records()[-1][0], "violation")

    def test_functions_that_take_a_handle_get_a_driver_that_works(self) -> None:
        error = self.smrcheck("verify", self.write("box.c", WITH_HANDLE), "--spec", "immediate", code=2).stderr
        self.assertIn("'box_put' follows the pointer 'box'", error)
        self.write("start.c", error.partition("starting from this one:")[2].partition("^\n")[2])
        self.assertEqual(self.result("violation", "verify", "start.c", "--spec", "immediate")["fault"]["kind"],
                         "double-free")

    def test_a_refusal_gives_the_chain_of_calls(self) -> None:
        self.write("cell.h", CELL_H.replace("protect0(value);", '__asm__("cpuid");'))
        error = self.smrcheck("verify", "driver.c", "--spec", "hp", "--", "-DCHECKED=1", code=2).stderr
        self.assertRegex(error, r"(?s)cell\.h:6.*inline assembly is not.*in 'cell_get', called at driver\.c:3")


if __name__ == "__main__":
    unittest.main()
