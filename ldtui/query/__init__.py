"""From a query's text to a syntax tree, and from its path to an automaton. No I/O."""
