"""Compile Gri, plotl, PostScript and WRspice expressions to Python, numpy, C or each other."""

from rpnc.api import compile, load, transpile
from rpnc.errors import (
    CompileError,
    ConversionError,
    ConversionWarning,
    DataError,
    EvaluationError,
    RpnError,
    UsageError,
)
from rpnc.runtime.function import Evaluation, Function
from rpnc.runtime.state import State
from rpnc.version import __version__

__all__ = [
    "CompileError",
    "ConversionError",
    "ConversionWarning",
    "DataError",
    "Evaluation",
    "EvaluationError",
    "Function",
    "RpnError",
    "State",
    "UsageError",
    "__version__",
    "compile",
    "load",
    "transpile",
]
