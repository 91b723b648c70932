"""Works out SPARQL's expressions, aggregates and order. No I/O."""
