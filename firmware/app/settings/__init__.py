"""The settings: one schema, one store, one file. Runs on CPython too."""
