"""Help around a query: things by name, what lies ahead, why a result is empty. No screen."""
