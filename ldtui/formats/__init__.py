"""Reads RDF and SPARQL results from bytes, with no network."""
