"""The one HTTP client: mirrors, guards, robots.txt, pacing, retries and the cache."""
