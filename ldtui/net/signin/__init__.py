"""Credentials: those in the config, Solid logins, and which request may carry which."""
