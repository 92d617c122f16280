"""Host tools for the dual vacuum gauge controller."""

from vacgauge.source import make_device_code_importable

# The host checks settings and tables with the very code that the device runs.
make_device_code_importable()
