"""The installed program, the CMake package and the Debian package work outside the checkout."""
import gzip
import json
import pathlib
import shutil
import unittest

from harness import FAULTY_LINE, FAULTY_STACK, HAS_CLANG_READER, SMRCHECK, CommandTest

BUILD = pathlib.Path(SMRCHECK).parent


class Install(CommandTest):
    def test_another_project_uses_the_installed_library(self) -> None:
        prefix = self.folder / "prefix"
        self.call("cmake", "--install", str(BUILD), "--prefix", str(prefix))
        self.assertEqual([path.name for path in (prefix / "include").rglob("*.h")], ["smrcheck.h"])
        docs = prefix / "share" / "doc" / "smrcheck"
        self.call("cmake", "-S", str(docs / "api" / "example"), "-B", "app", "-GNinja", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.call("cmake", "--build", "app")
        stack = str(docs / "examples" / "treiber_hp.c")
        lines = self.call("app/check_files", "hp", stack, FAULTY_STACK, "missing.c", code=1).stdout.splitlines()
        self.assertEqual(lines[0], f"{stack}: proved")
        self.assertTrue(lines[1].startswith(f"{FAULTY_STACK}:{FAULTY_LINE}: use-after-free"), lines[1])
        self.assertIn("No such file", lines[2])
        if HAS_CLANG_READER:
            queue = str(docs / "examples" / "libraries" / "ck_fifo_hp.c")
            self.assertIn("use-after-free", self.call("app/check_files", "hp", queue, code=1).stdout)

    @unittest.skipUnless(shutil.which("dpkg-shlibdeps"), "dpkg-dev is not installed")
    def test_the_debian_package(self) -> None:
        self.call("cpack", "--config", str(BUILD / "CPackConfig.cmake"), "-B", str(self.folder))
        (package,) = map(str, self.folder.glob("smrcheck_*.deb"))
        self.assertRegex(self.call("dpkg-deb", "--field", package, "Depends").stdout, "libantlr4-runtime.*libz3-4")
        self.call("dpkg-deb", "--extract", package, "root")
        share = self.folder / "root" / "usr" / "share"
        self.call("root/usr/bin/smrcheck", "explore", f"{share}/doc/smrcheck/examples/treiber_hp.c", "--spec", "hp")
        self.assertIn(b".TH SMRCHECK 1", gzip.decompress((share / "man" / "man1" / "smrcheck.1.gz").read_bytes()))
        self.assertIn("complete -o", self.read(str(share / "bash-completion" / "completions" / "smrcheck")))
        if HAS_CLANG_READER:
            self.assertIn("clang-19", self.call("dpkg-deb", "--field", package, "Depends").stdout)
            queue = f"{share}/doc/smrcheck/examples/libraries/urcu_queue.c"
            found = self.call("root/usr/bin/smrcheck", "verify", queue, "--spec", "rcu", "--json", code=1)
            headers = json.loads(found.stdout)["headers"]
            self.assertIn(str((share / "smrcheck" / "bindings" / "smrcheck" / "urcu.h").resolve()), headers)


if __name__ == "__main__":
    unittest.main()
