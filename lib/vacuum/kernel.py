"""The arithmetic of each sample: compiled where the interpreter can, plain Python elsewhere."""

try:
    from vacuum.kernel_viper import level_at, multiply, smoothed, write_level
except (ImportError, SyntaxError, ValueError):
    from vacuum.kernel_plain import level_at, multiply, smoothed, write_level  # type: ignore[assignment]

if False:  # types only
    __all__ = ("level_at", "multiply", "smoothed", "write_level")
