"""The loopback publisher, and the made-up web of the demo."""
