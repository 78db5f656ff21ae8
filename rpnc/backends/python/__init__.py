"""The Python back end: a module that needs only the standard library."""
