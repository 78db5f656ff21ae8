"""Where the word tables and the templates are."""

import os


def data_directory(name: str) -> str:
    """A wheel holds `dialects` and `templates` inside the package, a checkout beside it."""
    package = os.path.dirname(os.path.abspath(__file__))
    beside = os.path.join(os.path.dirname(package), name)
    in_checkout = os.path.isfile(os.path.join(os.path.dirname(package), "pyproject.toml"))
    return beside if in_checkout and os.path.isdir(beside) else os.path.join(package, name)
