"""What every layer uses: errors, safe text, the clock and the record of a request."""
