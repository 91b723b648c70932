"""Descriptions from the documents that IRIs lead to."""
