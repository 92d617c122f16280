from vacgauge.program.syntax import parse as parse
