"""Each module makes one or more tables: ``python -m benchmarks.NAME --help``."""
