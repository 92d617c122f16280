"""Why a calibration was refused. Modbus reports the numbers, so they never change."""

NO_SIGNAL = 1
UNSTEADY = 2
IMPLAUSIBLE = 3
OUT_OF_RANGE = 4
BUSY = 5
CHANGED = 6
BAD_REQUEST = 7

REASONS = (
    (NO_SIGNAL, "no gauge, or no signal from it"),
    (UNSTEADY, "the signal is noisy or drifting"),
    (IMPLAUSIBLE, "the correction would be implausibly large"),
    (OUT_OF_RANGE, "the pressure is outside the gauge's range"),
    (BUSY, "the channel is already being calibrated"),
    (CHANGED, "the channel's settings changed meanwhile"),
    (BAD_REQUEST, "no such action, or no reference pressure"),
)
