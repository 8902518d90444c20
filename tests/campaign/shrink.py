"""Makes a text small while it keeps a property, by dropping lines and blocks."""
import time
from collections.abc import Callable, Iterator


def smaller(lines: list[str], row: int) -> Iterator[list[str]]:
    """The lines without the statement that starts in this row; and if it is a block, with its body alone."""
    depth = 0
    for end in range(row, len(lines)):
        depth += lines[end].count("{") - lines[end].count("}")
        if depth < 0:
            return
        if depth == 0:
            yield lines[:row] + lines[end + 1:]
            if end > row:
                yield lines[:row] + lines[row + 1:end] + lines[end + 1:]
            return


def shrink(text: str, still_holds: Callable[[str], bool], seconds: float) -> str:
    deadline = time.monotonic() + seconds
    lines = text.splitlines(keepends=True)
    size = len(lines) + 1
    while len(lines) < size:
        size = len(lines)
        row = 0
        while row < len(lines) and time.monotonic() < deadline:
            kept = next((each for each in smaller(lines, row) if still_holds("".join(each))), None)
            if kept is None:
                row += 1
            else:
                lines = kept
    return "".join(lines)
