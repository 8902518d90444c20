"""--html in a real browser, and --sarif."""
import json
import os
import pathlib
import re
import shutil
import unittest

from harness import FAULTY_LINE, FAULTY_STACK, CommandTest

MARKUP = "</script><img src=x onerror=\"document.title='run'\"><!--"
NAME = "a <b> & 'c'.c"
BROWSER = shutil.which("chromium")
QUIET = ["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
         "--disable-component-update", "--disable-sync", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
# Uses the page as a reader would, and writes down what it shows.
READER = """<script>
const seen = [];
const note = () => seen.push({caption: byId('caption').textContent, line: document.querySelector('#source .current').id,
                              free: document.querySelectorAll('#heap .free').length, images: document.images.length});
note();
byId('first').click(); note();
byId('next').click(); byId('next').click();
document.dispatchEvent(new KeyboardEvent('keydown', {key: 'ArrowLeft'})); note();
document.querySelector('#steps .scheme').click(); note();
for (let step = 0; step < steps.length; ++step) show(step);
document.body.textContent = JSON.stringify(seen);
</script>"""


class Pages(CommandTest):
    def setUp(self) -> None:
        super().setUp()
        source = pathlib.Path(FAULTY_STACK).read_text(encoding="utf-8")
        program = self.write(NAME, source.replace("top->next;", f"top->next;  // {MARKUP}"))
        outputs = ["--html", "page.html", "--sarif", "log.sarif"]
        self.trace = self.result("violation", "explore", program, "--spec", "hp", *outputs)["trace"]

    def test_the_page_needs_nothing_else_and_runs_no_text_of_the_user(self) -> None:
        page = self.read("page.html")
        self.assertNotRegex(page, r'<img|<link|https?:|href="[^#]')
        self.assertNotIn(NAME, page)
        self.assertIn("&lt;/script&gt;&lt;img", page)

    @unittest.skipUnless(BROWSER, "chromium is not installed")
    def test_the_page_steps_through_the_run(self) -> None:
        self.write("read.html", self.read("page.html").replace("</body>", READER + "</body>"))
        profile = f"--user-data-dir={self.folder / 'profile'}"
        dom = self.call(str(BROWSER), *QUIET, profile, "--dump-dom", (self.folder / "read.html").as_uri()).stdout
        at_fault, at_start, after_one, at_free = json.loads(re.findall(r"<body>(.*)", dom)[0])
        last = len(self.trace) - 1
        self.assertRegex(at_fault["caption"], rf"^Step {last} of {last}: .*use-after-free")
        self.assertEqual((at_fault["line"], at_fault["free"], at_fault["images"]), (f"line-0-{FAULTY_LINE}", 1, 0))
        self.assertRegex(at_start["caption"], "^Step 0 of .*: init")
        self.assertEqual(at_start["free"], 0)
        self.assertRegex(after_one["caption"], "^Step 1 of .*: thread 1")
        self.assertRegex(at_free["caption"], "the scheme frees A$")

    def test_sarif_has_a_flow_for_each_thread(self) -> None:
        log = json.loads(self.read("log.sarif"))
        self.assertEqual(log["version"], "2.1.0")
        (run,) = log["runs"]
        (result,) = run["results"]
        self.assertEqual([result["ruleId"]], [rule["id"] for rule in run["tool"]["driver"]["rules"]])
        place = result["locations"][0]["physicalLocation"]
        self.assertEqual(place["artifactLocation"]["uri"], "a%20%3Cb%3E%20%26%20%27c%27.c")
        self.assertEqual(place["region"]["startLine"], FAULTY_LINE)
        steps = sorted((step["executionOrder"], flow["id"], step["location"]["physicalLocation"]["region"]["startLine"])
                       for flow in result["codeFlows"][0]["threadFlows"] for step in flow["locations"])
        self.assertEqual(steps, [(index, step["actor"], step["line"]) for index, step in enumerate(self.trace)])


if __name__ == "__main__":
    unittest.main()
