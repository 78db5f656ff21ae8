"""Dialects' word tables. Reading a dialect, writing it and listing its words all use these."""

from rpnc.tables.loading import BUILT_IN, load_table
from rpnc.tables.notation import Settings, Steps
from rpnc.tables.table import Table, Word

__all__ = ["BUILT_IN", "Settings", "Steps", "Table", "Word", "load_table"]
