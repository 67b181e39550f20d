#!/usr/bin/env python3
"""Writes the linker script that keeps the code of an ordinary solve together. Linux on x86-64 only.

usage: benches/startup/order.py target/release/escarp > benches/startup/order.ld

A small solve spends a third of its time faulting in scattered pages of code. This runs a few examples under
a breakpoint on every function, and lists the functions in the order of their first call. A list that is out
of date is harmless: it only loses some of the gain.
"""

import ctypes
import os
import re
import subprocess
import sys
from pathlib import Path

PROBLEMS = sorted(Path(__file__).parent.glob("*.pde"))
TRACE_ME, PEEK_USER, POKE_USER, CONTINUE = 0, 3, 6, 7
INSTRUCTION_POINTER = 16 * 8
BREAKPOINT, TRAP = b"\xcc", 5

ptrace = ctypes.CDLL(None).ptrace
ptrace.argtypes, ptrace.restype = [ctypes.c_long] * 4, ctypes.c_long


def functions(binary: str) -> dict[int, str]:
    """The Rust functions, by their offsets."""
    listing = subprocess.run(["nm", binary], capture_output=True, text=True, check=True).stdout
    found = re.findall(r"^([0-9a-f]+) [tT] (_[ZR]\S+)$", listing, re.MULTILINE)
    return {int(offset, 16): name for offset, name in found}


def calls(command: list[str], names: dict[int, str]) -> list[str]:
    """The functions that a run of the command enters, in order."""
    child = os.fork()
    if child == 0:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        ptrace(TRACE_ME, 0, 0, 0)
        os.execv(command[0], command)
    os.waitpid(child, 0)
    base = int(Path(f"/proc/{child}/maps").read_text().split("-")[0], 16)
    memory = os.open(f"/proc/{child}/mem", os.O_RDWR)
    original = {offset: os.pread(memory, 1, base + offset) for offset in names}
    for offset in names:
        os.pwrite(memory, BREAKPOINT, base + offset)
    entered: list[str] = []
    while ptrace(CONTINUE, child, 0, 0) == 0 and os.WSTOPSIG(os.waitpid(child, 0)[1]) == TRAP:
        address = ptrace(PEEK_USER, child, INSTRUCTION_POINTER, 0) - 1
        os.pwrite(memory, original[address - base], address)
        ptrace(POKE_USER, child, INSTRUCTION_POINTER, address)
        entered.append(names[address - base])
    return entered


def pattern(name: str) -> str:
    """The name without the parts that change from build to build."""
    name = re.sub(r"17h[0-9a-f]{16}E.*", "17h*", name)
    return re.sub(r"Cs\w+?_(?=\d)", "Cs*_", name)


def main() -> None:
    binary, options = sys.argv[1], ["--tol", "1e-4", "--times", "0.5,1", "--set", "eps=1e-3", "--json"]
    names = functions(binary)
    entered = [name for path in PROBLEMS for name in calls([binary, "run", str(path), *options], names)]
    print("/* Written by order.py. */\nSECTIONS { .text.startup_order : {")
    for wanted in dict.fromkeys(map(pattern, entered)):
        print(f"*(.text.{wanted} .text.unlikely.{wanted})")
    print("} } INSERT BEFORE .text;")


if __name__ == "__main__":
    main()
