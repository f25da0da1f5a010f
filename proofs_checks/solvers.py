"""The two solvers. Their limits count steps and not seconds, so that a busy machine changes no verdict."""

import re
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import z3

BIT_VECTORS = "QF_BV"
NOT_INSTALLED = "not installed"

# A quantifier's opening bracket comes with its variables.
_BRACKET = re.compile(r"\((?:forall|exists) \(((?:\([^\s()]+ (?:[^()]|\([^()]*\))+\)\s*)+)\)|[()]")

# Python may collect a term in any thread, while another is inside Z3.
z3.Z3_enable_concurrent_dec_ref(z3.main_ctx().ref())


def solved(solver: Any, resources: int, *assumptions: Any) -> Any:
    """By itself Z3 would swallow Ctrl-C and answer "unknown". In a thread, it leaves this one free for it."""
    solver.set(rlimit=resources, ctrl_c=False)
    with ThreadPoolExecutor(1) as thread:
        solving = thread.submit(solver.check, *assumptions)
        try:
            result = solving.result()
        finally:
            while not solving.done():
                solver.interrupt()
                wait([solving], 0.05)
    if result == z3.unknown and "memory" in solver.reason_unknown():
        raise MemoryError
    return result


def smt_lib(assertions: Sequence[Any]) -> str:
    solver = z3.Solver()
    solver.add(*assertions)
    query = solver.to_smt2()
    # That printer lets an inner variable capture an outer one of the same name. The other renames it.
    if _hides_a_name(query):
        query = f"{solver.sexpr()}(check-sat)\n"
    only_bits = not re.search(r"\b(Int|Real|declare-sort)\b", query)
    return f"(set-logic {BIT_VECTORS if only_bits else 'ALL'})\n{query}"


def _hides_a_name(query: str) -> bool:
    """Whether a quantifier binds a name that one around it has bound."""
    scopes = [frozenset[str]()]
    for bracket in _BRACKET.finditer(query) if "forall" in query or "exists" in query else ():
        names = re.findall(r"\((\S+) ", bracket[1] or "")
        if not scopes[-1].isdisjoint(names):
            return True
        if bracket[0] == ")":
            scopes.pop()
        else:
            scopes.append(scopes[-1].union(names) if names else scopes[-1])
    return False


def cvc5_answer(query: str, resources: int) -> str:
    if not find_spec("cvc5"):
        return NOT_INSTALLED
    import cvc5

    solver = cvc5.Solver(cvc5.TermManager())
    solver.setOption("rlimit-per", str(resources))
    solver.setOption("full-saturate-quant", "true")
    if BIT_VECTORS in query:
        # Its default, lazy bit-blasting, stalls on the counts of a whole sketch.
        solver.setOption("incremental", "false")
        solver.setOption("bitblast", "eager")
    parser = cvc5.InputParser(solver)
    parser.setStringInput(cvc5.InputLanguage.SMT_LIB_2_6, query, "obligation")
    printed = ""
    while not (command := parser.nextCommand()).isNull():
        printed += command.invoke(solver, parser.getSymbolManager())
    return printed.split()[0]


@contextmanager
def interruptible() -> Iterator[None]:
    """Z3's bindings lose a KeyboardInterrupt in a destructor, and turn one in a call into another error."""
    interrupted = False

    def interrupt(number: int, frame: object) -> None:
        nonlocal interrupted
        interrupted = True
        raise KeyboardInterrupt

    stopping = (
        (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    )
    taken = [number for number in stopping if signal.getsignal(number) is signal.default_int_handler]
    try:
        for number in taken:
            signal.signal(number, interrupt)
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.default_int_handler)
        if interrupted:
            raise KeyboardInterrupt
