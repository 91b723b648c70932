"""The search: frontier orders, the window of requests, limits and events. It knows no HTTP."""
