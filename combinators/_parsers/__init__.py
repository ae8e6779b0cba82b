"""What users build and run: Parser, and one family of combinators in each file."""
