"""The stack IR, the value graph and the one definition of each operation."""
