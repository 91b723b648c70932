"""What a user keeps: the config, saved queries and the history."""
