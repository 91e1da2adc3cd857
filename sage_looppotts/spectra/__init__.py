"""The blocks of a row in doubles, and their leading eigenvalues. Internal; nothing here is certified."""
