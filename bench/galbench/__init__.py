"""The driver of galrun's benchmark. `__main__` is the entry, and `suites` lists what it runs."""
