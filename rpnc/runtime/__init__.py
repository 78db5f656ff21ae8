"""Running a graph: on scalars or arrays, in Python, numpy or native code."""
