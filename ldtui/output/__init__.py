"""Writing answers: for people, for other tools, and safely to files."""
