"""From the algebra to an order, and from that to steps. Nothing here sends a request."""
