"""Makes the firmware smaller in the heap, where all imported bytecode has to live.

Nothing here changes what the code does. `program.shrunk` is the way in, and docs/memory.md says
what it asks of the source.
"""
