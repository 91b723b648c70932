"""When things happen: lanes and batches, the window of requests, limits and pausing."""
