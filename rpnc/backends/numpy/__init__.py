"""The numpy back end: a module that computes a block of rows at a time."""
