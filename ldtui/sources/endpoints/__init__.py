"""Descriptions from SPARQL endpoints."""
