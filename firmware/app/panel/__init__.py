"""The display at the cabinet."""
