"""Reading RDF, and writing answers."""
