"""What the two halves of the board agree on. This file is read by both interpreters."""

TICKS_MASK = 0x3FFFFFFF
TICKS_HALF = 0x20000000
COUNT_MASK = 0xFFFFFFF  # counters wrap before the number would need the heap

# Indices of the 32-bit words in shared memory. They outlast the interpreter, and so a reset.
LAG_US = 0  # how far the board's clock is behind the host's, wrapped like ticks
LAG_MS = 1
FLASH_WRITES = 2
CUT_AFTER = 3  # flash operations until the power fails; 0 is never
ERASE_US = 4
WATCHDOG_MS = 5  # 0 is off
WATCHDOG_LEFT_MS = 6
WATCHDOG_FEEDS = 7
ORDER = 8
ORDER_ARGUMENT = 9
INTERRUPT = 10  # Ctrl-C was typed
BAUD = 11  # 0 while the UART is closed
CHARACTER_BITS = 12
PARITY = 13  # 0 none, 1 odd, 2 even
STOP_BITS = 14
ECHO = 15
KEY_PIN = 16  # the pin that a key pulls low, or -1
CONVERTER = 17  # the condition of every ADS1115
CONVERSIONS = 18
PROGRESS = 19
SOCKETS = 20
RTC_LENGTH = 21
IRQS_DROPPED = 22
CHIP_TIME = 23  # flash, I2C, SPI and WiFi calls take their time
# One word for each channel:
INPUT_UV = 24  # behind the divider
NOISE_UV = 26
UNPLUGGED_AT = 28  # board ticks, or -1
LADDER_UV = 30  # what the keys put on their analog pin
I2C_STUCK = 31  # both lines are held low
SDA_HELD_CLOCKS = 32  # a part holds SDA low for so many more clocks
I2C_HERTZ = 33
I2C_TRANSFERS = 34
FLASH_READS = 35
FLASH_PROGRAMS = 36
FLASH_ERASES = 37
FLASH_WATCHED = 38  # the supervisor wants to hear of the next program or erase
WORDS = 64

# Byte offsets in shared memory.
PINS = 49
PIN_LEVELS = 256
PIN_MODES = 320
PEERS = 384  # four bytes each: the address for which 127.1.0.N stands
MOST_PEERS = 32
RTC_MEMORY = 512
RTC_SIZE = 2048
PARTS = 2560  # an entry for each I2C address
SHARED_SIZE = 4096

# An entry of PARTS starts with the part's condition.
PART_REPLY = 1
PART_REPLY_SIZE = 5
PART_PULLED_LOW = 6
PART_SIZE = 8

# Values in PIN_LEVELS.
FLOATING = 0
HIGH = 1
LOW = 2

# Values of ORDER.
REPORT_HEAP = 1
REPORT_MODULES = 2
SKIP = 3

# Conditions of a part on the I2C bus.
OK = 0
REMOVED = 1
STUCK = 2
FROZEN = 3
SILENT = 4

# Bits of PROGRESS.
SERVING_BUS = 1
SERVING_WEB = 2
RAN_MAIN = 4
AT_PROMPT = 8

# A message, in either direction, is three words and then up to BURST bytes.
HEADER = 12
BURST = 256
# To the board: (host ticks, silence before it in microseconds, unused), bytes on the line.
OWN_ECHO = -1  # in place of the silence: the first word is in board ticks
MAX_SILENCE_US = 1_000_000
# To the host: (kind, board ticks, value).
PIN_EDGE = 1  # value: pin number * 4 + level
SENT = 2  # value: character time in sixteenths of a microsecond
RECEIVED = 3
REPORT = 4  # a piece of JSON; value: 1 if more follows
OPENED = 5  # value: the baud rate of what is sent from now on
I2C_WRITE = 6  # value: address * 2, and 1 if more follows
SPI_WRITE = 7
FLASH_CHANGES = 8

# Exit statuses of the interpreter.
EXIT_RESET = 75
EXIT_WATCHDOG = 76
EXIT_POWER_CUT = 77
EXIT_SOFT_RESET = 78

# Values of machine.reset_cause().
PWRON_RESET = 1
HARD_RESET = 2
WDT_RESET = 3
SOFT_RESET = 5
