"""The numbers in the compact form of the extended map, which `declaration.compact` writes."""

# The block of process values, which `process_block` serves.
PROCESS = 3000
PROCESS_END = 3032
LOG_ENTRIES = 40
TRIAL_S = 60  # for a request to confirm new line settings

# Kinds: how a row's value stands in its registers. Those from UINT32 on take two.
GAP = 0
UINT16 = 1
INT16 = 2
FLAG = 3
ENUM = 4
TEXT = 5
UINT32 = 6
FLOAT = 7
READING = 8  # a float that a `Reading` writes, in the selected unit
READING_MBAR = 9

# Roles: what a write to the row does.
LIVE = 0  # nothing: it is refused
SPARE = 1
LOCK = 2
COMMAND = 3
SETTING = 4
GAUGE = 5  # a setting that counts even if it is written unchanged, while its channel is in doubt
LIMIT = 6
UNIT_LIMIT = 7  # in the selected unit

KEYWORD = 1234  # sets a command off

# What the calibration status registers read. A refusal adds its reason to REFUSED.
RUNNING = 1
DONE = 2
FAILED = 3
REFUSED = 10
