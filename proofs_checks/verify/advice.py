"""What a user can do about an obstacle."""

import re

from proofs_checks.verify.interpreter.reading import CutLoop
from proofs_checks.verify.solving.obligations import DecidedObligation
from proofs_checks.verify.symbolic.logic import Unfollowable

# By what a refusal says, a form that can be followed. The first that fits is given.
_FORMS = {
    r"^the (condition|ranking) ": "",  # These have their own advice, or name a variable.
    r"change in place of \w+, which": (
        "make it in this function, and pass on or store only copies of it, such as set(x)"
    ),
    r"attribute (pop|clear|sort|reverse|insert|setdefault|popleft)|`del ": (
        "assign a new value, as in x = sorted(x) or x = [y for y in x if y != v]"
    ),
    r"change in place|assignment to `|attribute (add|append|discard|remove|update|extend)|`\w+\[.*\] .?.= ": (
        "keep the collection in a variable of its own, or build it anew with a comprehension"
    ),
    r"which earlier turns|adding to \w+ and|two kinds of change": (
        "use a comprehension, or min, max or sum over the collection"
    ),
    r"`while` loop that takes no round": "use `for` over a range that is long enough, with `break`",
    r"inside a loop over a collection": "call it in a `while` loop, or in a loop over a range",
    r"attribute round|call of (receive|wait|take|sleep_until)|has taken before|in the mailbox": (
        "count the rounds in a variable, and let all nodes follow their sends with `await node.next_round()`"
    ),
    r"aggregate function other": "use one of those on a tuple, or one call for each part",
    r"`try`": "test for the error first, with `if`",
    r"`match`": "use `if` and `elif`",
    r"`global`|`nonlocal`|from outside the function": "pass it as an argument, or make it a tuple",
    r"import inside|class inside": "move it to the top of the file",
    r"`yield|iterator|generator": "use a list",
    r"call of (print|info|debug)": "take it out, or use node.emit",
    r"call of (isinstance|type)|`is` on": "use == or `is None`",
    r"recursion": "use a loop",
    r"nested this deeply": "repeat the step in a loop over a range",
    r"places in a collection|unknown length or order": "use a set or a dict",
    r"float in place of": "scale it to a whole number, or use int(…)",
    r"with_edges` or another": "call with_edges on the original node, in the phase that uses the result",
    r"`else`|^`(for|while) ": "set a flag in place of the loop's `else`",
}
_ANY_OTHER = "docs/verify.md lists the code that can be followed"


def of_a_refusal(refusal: Unfollowable) -> str:
    form = next((form for sign, form in _FORMS.items() if re.search(sign, str(refusal))), _ANY_OTHER)
    place = f" ({refusal.place})" if refusal.place else ""
    return f"cannot follow {refusal}{place}" + (f"; {form}" if form else "")


def of_an_obligation(failed: DecidedObligation, loops_before: list[CutLoop]) -> str:
    """A missing invariant is blamed only for a state that needs no other explanation."""
    obligation = f"the obligation {failed.name} ({failed.place})"
    if failed.cvc5:
        return f"cvc5 contradicts Z3 on {obligation}"
    if failed.state is None:
        return f"the solver gave up on {obligation}; no small state breaks it, so a lemma on the way may help"
    if failed.state.rough:
        rough = " and ".join(failed.state.rough)
        return f"a small state breaks {obligation}, perhaps only as the solver knows little of {rough}"
    bare = (
        loop.place
        for loop in loops_before
        if not any(condition.role == "invariant" for condition in loop.conditions)
    )
    return f"a small state breaks {obligation}" + "".join(
        f"; the loop at {place} has no invariant" for place in dict.fromkeys(bare)
    )
