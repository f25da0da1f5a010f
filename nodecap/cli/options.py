"""The arguments that several commands share."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any

import typer

from invariants.answer_form import PROBLEMS
from nodecap.base.errors import InputError
from nodecap.cases.workloads import PRIMITIVES
from nodecap.files.graphs import FORMATS
from nodecap.files.tables.choice import ASSUMPTIONS
from nodecap.graphs.catalogue import NAMED
from nodecap.steps import STEPS

# It returns its exit status.
Command = Callable[..., int]

EXIT_STATUS = {"ok": 0, "violated": 1, "cut-off": 1, "unlucky": 3, "interrupted": 130}

_GRAPH_HELP = (
    f"A graph file, - for standard input, or {', '.join(name + f.numbers for name, f in NAMED.items())}."
)
GraphArgument = Annotated[str, typer.Argument(help=_GRAPH_HELP)]

# How a graph file is read. They are the keywords of `read_graph`.
GRAPH_FLAGS = {
    "format": Annotated[
        str | None, typer.Option("--format", help=f"The file's format: {', '.join(FORMATS)}.")
    ],
    "weight": Annotated[str | None, typer.Option(metavar="COLUMN", help="The weights' column or attribute.")],
    "index": Annotated[
        int | None, typer.Option(metavar="N", help="Which of the file's graphs, counted from 0.")
    ],
    "encoding": Annotated[
        str | None, typer.Option(metavar="NAME", help="The file's encoding, such as cp1251.")
    ],
    "ends": Annotated[
        str | None, typer.Option(metavar="COLUMN,COLUMN", help="The columns of an edge's two ends.")
    ],
    "assume": Annotated[
        list[str] | None, typer.Option(metavar="WORD", help=f"How to read a table: {', '.join(ASSUMPTIONS)}.")
    ],
}

Engine = Annotated[
    str,
    typer.Option(help="network; contracts, with each primitive computed at once; or sequential, the twin."),
]
Force = Annotated[bool, typer.Option("--force", help="Simulate even if that takes hours.")]
Problem = Annotated[str, typer.Argument(help=f"{', '.join(PROBLEMS)}, or FILE.py:NAME of your own.")]
ProblemOrPrimitive = Annotated[
    str, typer.Argument(help=f"{', '.join(PROBLEMS)}, FILE.py:NAME; or {', '.join(PRIMITIVES)}.")
]
OtherProgram = Annotated[
    str | None,
    typer.Option("--variant", metavar="FILE.py:NAME", help="Run this in place of the problem's program."),
]
Replace = Annotated[
    list[str] | None, typer.Option(metavar="STEP=FILE.py:NAME", help=f"Replace one of {', '.join(STEPS)}.")
]
Inputs = Annotated[str | None, typer.Option(metavar="FILE", help="Each node's input by its label, as JSON.")]
Seed = Annotated[int, typer.Option(help="Decides every coin.")]
Source = Annotated[str | None, typer.Option(metavar="LABEL", help="The BFS source; by default id 0.")]
Saved = Annotated[bool, typer.Option("--saved", help="Run the code or the command that the case holds.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Change a constant.")]
Skip = Annotated[list[str] | None, typer.Option(metavar="CHECK", help="Switch a check off.")]
Jobs = Annotated[int, typer.Option(metavar="N", help="Use N local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")]
BigAsStrings = Annotated[
    bool,
    typer.Option(
        "--big-as-strings", help="Write integers from 2^53 on as strings, which JavaScript and jq keep."
    ),
]


def with_flags(command: Command, flags: Mapping[str, tuple[Any, Any]]) -> Command:
    """Puts these, each an annotation and a default by its name, in place of the command's last `**`."""
    own = list(inspect.signature(command).parameters.values())[:-1]
    own += [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, (annotation, default) in flags.items()
    ]
    vars(command)["__signature__"] = inspect.Signature(own)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in own}
    return command


def with_graph_flags(command: Command) -> Command:
    return with_flags(command, {name: (annotation, None) for name, annotation in GRAPH_FLAGS.items()})


def steps_of(assignments: list[str] | None) -> dict[str, str]:
    steps = {}
    for assignment in assignments or ():
        name, equals, code = assignment.partition("=")
        if not equals or name in steps:
            raise InputError(f"--replace {assignment}: expected STEP=FILE.py:NAME, once for each step")
        steps[name] = code
    return steps
