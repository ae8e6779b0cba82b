"""The interpreter, which defines what a graph means, with memoisation and left recursion."""
