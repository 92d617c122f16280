"""The HTTP API: one file for each subject, with its routes beside its handlers."""
