import ast

import pytest
from mpremote.transport_serial import SerialTransport


class Prompt:
    """Runs code on a board through mpremote's raw REPL."""

    def __init__(self, board):
        self.board = board
        self._transport = SerialTransport(str(board.console), 115200)
        self._transport.enter_raw_repl(soft_reset=False)

    def run(self, source):
        self._transport.exec(source)

    def start(self, source):
        """For code that does not come back."""
        self._transport.exec_raw_no_follow(source)

    def value(self, expression):
        """The expression's value, or the last line of its traceback."""
        output, error = self._transport.exec_raw(f"print(repr({expression}))")
        return error.decode().splitlines()[-1] if error else ast.literal_eval(output.decode())

    def close(self):
        self._transport.close()


@pytest.fixture
def prompt(make_board):
    """Call it with a board's options, or with a board that is `running`."""
    prompts = []

    def make(source="", running=None, **options):
        prompts.append(Prompt(running or make_board(blank=True, **options)))
        prompts[-1].run(source or "pass")
        return prompts[-1]

    yield make
    for opened in prompts:
        opened.close()
