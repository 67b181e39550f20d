"""Writes `functions.txt`: the functions that `escarp run` calls on the examples, the commonest first.

`build.rs` has the linker put them side by side. Only speed depends on the list, and an old one does no harm.

usage, on x86-64 Linux, after `cargo build --release`: gdb -q -batch -x benches/link_order/record.py >/dev/null
"""
import re
import subprocess
from collections import Counter, defaultdict
from pathlib import Path

import gdb

PROGRAM = "target/release/escarp"
LIST = "benches/link_order/functions.txt"
# What another compiler would change in a name: its hash, a crate's hash, and a copy's number.
INCIDENTAL = re.compile(r"(?<=17h)[0-9a-f]{16}E.*|(?<=Cs)\w{9,11}(?=_)|\.\d+$")
# Each example runs once with each of these.
OPTIONS = ["", "--tol 1e-3 --json"]


def functions() -> dict[int, str]:
    """Each function's name, by its address in the file."""
    table = subprocess.run(["nm", PROGRAM], check=True, capture_output=True, text=True).stdout
    rows = (line.split() for line in table.splitlines())
    return {int(row[0], 16): row[2] for row in rows if row[1] in "tT"}


def resume(process: gdb.Inferior) -> bool:
    """Runs to the next trap, if there is one."""
    try:
        gdb.execute("continue", to_string=True)
    except gdb.error:
        # One thread sprang a trap just as another ended the process.
        return False
    return process.pid != 0


def called(arguments: str, names: dict[int, str]) -> list[str]:
    """The functions that one run calls, in order. Each starts with a trap, which is lifted once it springs."""
    gdb.execute(f"starti run {arguments} >/dev/null 2>&1", to_string=True)
    process = gdb.selected_inferior()
    base = int(gdb.parse_and_eval("(long) &main")) - next(at for at, name in names.items() if name == "main")
    lifted = {base + at: bytes(process.read_memory(base + at, 1)) for at in names}
    for at in lifted:
        process.write_memory(at, b"\xcc")
    order = []
    while resume(process):
        at = int(gdb.parse_and_eval("(long) $pc")) - 1
        process.write_memory(at, lifted[at])
        order.append(names[at - base])
        gdb.execute(f"set $pc = {at}")
    return list(dict.fromkeys(order))


def patterns(used: list[str], every: list[str]) -> list[str]:
    """The names of the used functions, with `*` for what is incidental.

    The copies of a generic function differ only in that. So the used ones are named in full, and all the
    others follow at the end, with the forms for processors that lack AVX-512.
    """
    copies = defaultdict(set)
    for name in every:
        copies[INCIDENTAL.sub("*", name)].add(name)
    first, last = [], []
    for name in used:
        pattern = INCIDENTAL.sub("*", name)
        first.append(pattern if len(copies[pattern]) == 1 else name)
        last.append(pattern)
    last.append("*vectorize_avx2*")
    return list(dict.fromkeys(first + last))


def main() -> None:
    gdb.execute(f"file {PROGRAM}", to_string=True)
    names = functions()
    examples = sorted(Path("examples").glob("*.pde"))
    runs = (f"{example} {options}" for example in examples for options in OPTIONS)
    users = Counter(name for run in runs for name in called(run, names))
    lines = patterns([name for name, _ in users.most_common()], list(names.values()))
    Path(LIST).write_text("\n".join(lines) + "\n")


main()
