"""The build fills this module with every name in the firmware, and `app.startup` loads it first.

MicroPython keeps each name for good from its first import. Loaded one job at a time, names
would lie all over the heap and leave no gap for a large table.
"""

from app.settings import schema

# As a name, a setting's key is in the heap once, however often it is spelled out or put together.
for key in schema.keys():  # noqa: SIM118
    hasattr(schema, key)
