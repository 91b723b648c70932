"""From a query's text to its algebra, and from a path to an automaton. No I/O."""
