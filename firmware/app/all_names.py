"""The build fills this module with every name in the firmware, and `app.startup` loads it first.

MicroPython keeps each name for good from its first import. Loaded one job at a time, names
would lie all over the heap and leave no gap for a large table.
"""
