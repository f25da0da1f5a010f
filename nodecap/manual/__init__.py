"""Further help for the public names that `reference` and `invariants` define, whose source stays plain."""

from inspect import cleandoc

from nodecap.manual import algorithms, checks, model, observers, primitives, remarks


def extend_docstrings() -> None:
    """Append each object's text to its docstring, unless it is there already."""
    for topic in (model, observers, checks, primitives, algorithms, remarks):
        for subject, text in topic.HELP.items():
            # There is no docstring under `python -OO`.
            if subject.__doc__ and (further := cleandoc(text)) not in subject.__doc__:
                subject.__doc__ = f"{cleandoc(subject.__doc__)}\n\n{further}"
