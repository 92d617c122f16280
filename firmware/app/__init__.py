"""The controller: everything that an update replaces."""
