"""Terms, a document's triples, and the ceilings on a document."""
