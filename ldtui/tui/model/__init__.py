"""What the screen shows, kept apart from how it is drawn. Nothing here imports Textual."""
