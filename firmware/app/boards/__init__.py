"""Chips and boards as data, and the drivers of their parts."""
