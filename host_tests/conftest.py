"""Virtual boards. `host_tests.support.board.Board` lists what they accept and offer."""

from contextlib import contextmanager

import pytest

from host_tests.support.board import Board


@contextmanager
def _factory(tmp_path_factory):
    boards = []

    def make(settings=None, *, wait=True, **options):
        boards.append(Board(tmp_path_factory.mktemp("board"), settings, **options))
        return boards[-1].start(wait)

    try:
        yield make
    finally:
        for board in boards:
            board.stop()


@pytest.fixture
def make_board(tmp_path_factory):
    """Boots boards that last for one test."""
    with _factory(tmp_path_factory) as make:
        yield make


@pytest.fixture(scope="module")
def make_module_board(tmp_path_factory):
    """Boots boards that last for the module, for its own module-scoped fixtures."""
    with _factory(tmp_path_factory) as make:
        yield make


@pytest.fixture(scope="module")
def board(request, make_module_board):
    """One running board for the module, with the module's BOARD_SETTINGS if it has any."""
    return make_module_board(getattr(request.module, "BOARD_SETTINGS", None))
