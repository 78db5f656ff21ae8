"""`rpnc plot`."""

from __future__ import annotations

import math
import os
import sys
from argparse import Namespace

from rpnc.cli.common import assignments, given_values, one_routine, output_file
from rpnc.errors import UsageError, quoted
from rpnc.routine import bounds
from rpnc.runtime.binding import match_name, no_such_input
from rpnc.runtime.function import Function


def main(args: Namespace) -> None:
    if not args.output and sys.stdout.isatty():
        raise UsageError("name the picture with -o")
    routine = one_routine(args)
    graph = routine.graph()
    function = Function(routine, args.backend, allow_system=args.allow_system)
    fixed = given_values(args.set, graph, routine)
    domain = dict(zip(function.inputs, function.domain or (), strict=False))
    axes = {}
    for name, text in assignments(args.over, "--over").items():
        if not (item := match_name(name, graph.inputs, routine.program)):
            raise no_such_input(name, graph)
        axes[item.name] = (bounds("--over", text.replace(":", ",").split(",")) or ())[0]
    for item in graph.inputs:
        if item.default is None and item.name not in fixed:
            axes.setdefault(item.name, domain.get(item.name, (0.0, 1.0)))
    if len(axes) not in (1, 2):
        raise UsageError(
            f"a picture needs one or two free inputs, and there are {len(axes)}",
            hint="--set fixes one",
        )
    for name, (low, high) in axes.items():
        if not (low < high and math.isfinite(high - low)):
            raise UsageError(
                f"{quoted(name)} has no finite span to draw", hint="give one with --over"
            )

    from rpnc.formats.pictures import draw

    title = " ".join(
        [routine.name + ":"] * bool(routine.name) + routine.program.span.text[:400].split()
    )
    extension = os.path.splitext(args.output or "")[1][1:].lower() or "png"
    with output_file(args) as file:
        draw(function, axes, fixed, title, file, extension)
