"""The parts of the parser: a file for each part of the grammar, and what they share."""
