"""The kinds of node. Each says what it means (`match`), what it does (`flow`) and how it looks (`shape`)."""
