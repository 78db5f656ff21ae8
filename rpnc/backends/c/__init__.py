"""The C back end: C99 with no heap and no globals."""
