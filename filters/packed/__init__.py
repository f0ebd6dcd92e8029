"""The flat vectors that compiled code reads: constants, rows, memories and estimates."""
