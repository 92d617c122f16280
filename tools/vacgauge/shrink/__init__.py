"""Makes the compiled firmware smaller in the heap, where all imported bytecode has to live."""
