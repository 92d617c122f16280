"""Finds the records among a spreadsheet's quotes, and the comments and brackets of source code."""

import re

from vacuum.table_file import TableFileError

if False:  # types only
    from collections.abc import Callable

_TOKEN = re.compile(b'[\n{})]|\\]|"""|"|\'\'\'|//|/\\*')


class Scanner:
    """Calls `record(text, is_comment)`. While it is `busy`, it must be given all that follows."""

    def __init__(self, record: "Callable[[bytes, bool], None]", limit: int) -> None:
        self.busy = False
        self._record = record
        self._limit = limit
        self._line = 0
        self._text = b""
        self._comment_end = b""
        self._quoted = False
        self._in_string = False  # as after `table = """`, where the lines are data

    def scan(self, text: bytes, line: int) -> None:
        """Take a line with its end, or a part of one."""
        self._line = line
        ended = text.endswith(b"\n")
        while text:
            text = self._comment(text) if self._comment_end else self._code(text)
        self.busy = bool(not ended or self._comment_end or self._quoted)

    def _comment(self, text: bytes) -> bytes:
        comment, end, rest = text.partition(self._comment_end)
        self._text = (self._text + comment.rstrip(b"\n"))[: self._limit]
        if end or comment.endswith(b"\n"):
            self._end_record()
        if end:
            self._comment_end = b""
        return rest

    def _code(self, text: bytes) -> bytes:
        """Deal with the text up to the next token, and return the rest."""
        if self._quoted:
            token = b'"' if b'"' in text else b"\n"
        else:
            found = _TOKEN.search(text)
            token = found.group(0) if found else b"\n"
        before, token, rest = text.partition(token)
        self._add(before)
        if len(token) == 3 and self._triple_quote(token):
            return rest
        if token.startswith(b'"'):
            # Only at the start of a cell does it open one; elsewhere it may stand for inches.
            self._quoted = not self._quoted and self._text[-1:] in b'"\t,;'
            self._add(b'"')
            return token[1:] + rest
        if token == b"\n" and self._quoted:
            self._add(b" ")  # A spreadsheet's cell of two lines.
        elif token in (b"\n", b"{", b"}", b"//", b"/*"):
            self._end_record()
            self._comment_end = b"\n" if token == b"//" else b"*/" if token == b"/*" else b""
        elif token in (b")", b"]") and self._pair(b"(" if token == b")" else b"["):
            return rest.lstrip(b" \t,")
        else:
            self._add(token)
        return rest

    def _triple_quote(self, token: bytes) -> bool:
        """Whether it is one of Python's."""
        before = self._text.strip()
        if self._in_string or before.endswith(b"="):
            self._in_string = not self._in_string
        elif before in (b"", b"r"):
            self._text, self._comment_end = b"", token
        else:
            return False
        return True

    def _pair(self, opener: bytes) -> bool:
        """Pass on what the brackets hold, if that is a pair in a list and not a remark."""
        before, found, inner = self._text.rpartition(opener)
        before = before.strip()
        if not (found and inner.lstrip(b" +-.")[:1].isdigit() and before[-1:] in b"[(,=:"):
            return False
        if before[:1].isdigit() or b"#" in before or len(inner.replace(b",", b" ").split()) < 2:
            return False
        self._text = b""
        self._record(before, False)
        self._record(inner, False)
        return True

    def _add(self, text: bytes) -> None:
        self._text += text
        if len(self._text) > self._limit:
            cause = f"it is longer than {self._limit} characters. Put one point on each line"
            if self._quoted:
                cause = "a quote on or before this line is never closed"
            raise TableFileError(cause, self._line)

    def _end_record(self) -> None:
        text, self._text = self._text, b""
        self._record(text, bool(self._comment_end))
