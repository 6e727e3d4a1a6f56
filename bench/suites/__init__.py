"""One module a suite, each with a function `run()` that prints its tables."""
