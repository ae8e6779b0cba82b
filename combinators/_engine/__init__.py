"""One parse from start to end: the choice between the interpreter and the compiled variants."""
