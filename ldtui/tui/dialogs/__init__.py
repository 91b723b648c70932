"""The windows that open over the panes."""
