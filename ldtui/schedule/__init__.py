"""When things happen: a run's phases and limits, the window of requests, and the hosts' queues."""
