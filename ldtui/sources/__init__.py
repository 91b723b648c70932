"""What a term's description is, and where it comes from."""
