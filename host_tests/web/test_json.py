"""The firmware's JSON entry, on MicroPython, against CPython's parser."""

import json
import math
import random

import pytest

from host_tests.support.micropython import run

PARSE = """
    import asyncio, binascii, json, random, sys
    from app.errors import Refusal
    from app.web.body import read_json

    class Request:  # whose body arrives in pieces that are cut anywhere
        def __init__(self, body):
            self.stream, self.body = self, body
            self.content_length = self.unread = len(body)

        async def readinto(self, buffer):
            count = min(random.randint(1, 40), self.unread)
            buffer[:count], self.body = self.body[:count], self.body[count:]
            self.unread -= count
            return count

    random.seed(1)

    def outcome(line):
        try:
            return asyncio.run(read_json(Request(binascii.unhexlify(line))))
        except Refusal as refusal:
            return str(refusal)

    print(json.dumps([outcome(line) for line in sys.stdin.read().split(",")]))
"""


def parse_all(bodies):
    """The fields of each body, or the words of its refusal."""
    return run(PARSE, stdin=",".join(body.hex() for body in bodies))


def reference(body):
    def once_each(pairs):
        assert len(dict(pairs)) == len(pairs)
        return dict(pairs)

    try:
        fields = json.loads(body.decode(), object_pairs_hook=once_each)
        json.dumps(fields, ensure_ascii=False).encode()  # fails on half a surrogate pair
        for value in fields.values():
            assert not isinstance(value, (list, dict))
            assert not isinstance(value, float) or math.isfinite(value)
    except (ValueError, AssertionError, AttributeError):
        return None
    return fields


def test_what_micropython_itself_would_let_through_is_refused():
    bodies = [
        *(b'{"a" 1 "b",2}', b'{"a":1,}', b"[1}", b'{"a":1,2}', b'{"a":1e999}', b'{"a":NaN}'),
        *(b"", b"{", b"\xff", b"[1]", b"1", b'{"a":01}', b'{"a":1}x', b'{"a":1,"a":2}', b"{,}"),
        *(b'{"a":"\\ud83d"}', b'{"a":"\xed\xa0\x80"}', b'{"a":"\xc0\x80"}', b'{"a":"\\x"}'),
        *(b'{"a":1\0}', b'{"a":"\\u12"}', b'{"a":' + b"9" * 400 + b"}", b'{"a":' + b"[" * 2000),
    ]
    assert [b for b, result in zip(bodies, parse_all(bodies)) if not isinstance(result, str)] == []


def test_an_escaped_emoji_is_the_same_text_as_a_raw_one():
    bodies = [b'{"a":"\\ud83d\\ude00"}', '{"a":"😀"}'.encode()]
    assert parse_all(bodies) == [{"a": "😀"}] * 2


def test_every_length_of_character_is_read_to_its_edges():
    edges = "\x7f\x80\u07ff\u0800\ud7ff\ue000\uffff\U00010000\U0010ffff"
    bodies = [json.dumps({"a": edges}, ensure_ascii=plain).encode() for plain in (True, False)]
    assert parse_all(bodies) == [{"a": edges}] * 2
    beyond = ("c1bf", "e09fbf", "eda080", "edbfbf", "f08fbfbf", "f4908080", "f5808080")
    refusals = parse_all([b'{"a":"%s"}' % bytes.fromhex(text) for text in beyond])
    assert all(isinstance(refusal, str) for refusal in refusals)


def test_the_characters_of_a_text_do_not_stay_in_the_heap():
    script = """
        import gc, json
        from app.web.body import parse_json

        def live_after(first):
            for code in range(first, first + 500):
                parse_json(b'{"wifi.ssid":"\\\\u%04x"}' % code)
            gc.collect()
            return gc.mem_alloc()

        print(-live_after(0x1000) + live_after(0x2000))
    """
    assert run(script) < 500


def test_mutated_bodies_get_the_verdict_of_the_standard_parser():
    chance = random.Random(3)
    seed = {"ch1.low": 1.5e-3, "id": -20, "on": True, "x": None, "ssid": 'Bü"r\\o 😀'}
    bodies = []
    for _ in range(1500):
        body = bytearray(json.dumps(seed, ensure_ascii=chance.random() < 0.5).encode())
        for _ in range(chance.randrange(3)):
            at = chance.randrange(len(body))
            mark = bytes([chance.choice(b'{}[]",:\\ue0.-+ \n\t\x0c\x00\xf0\x80')])
            body[at : at + chance.randrange(2)] = mark * chance.randrange(2)
        bodies.append(bytes(body))
    for body, result in zip(bodies, parse_all(bodies)):
        expected = reference(body)
        if expected is None:
            assert isinstance(result, str), body
        else:
            assert result == pytest.approx(expected), body
