"""The pressures of the past: ten minutes from RAM, and three days from flash."""

from app.measure.trend import NO_VALUE, SECONDS
from app.web.reply import json_list, streamed
from app.web.route import route

if False:  # types only
    from collections.abc import Iterator

    from microdot import Response

    from app.measure.trend import Trend
    from app.settings.store import Store


@route("GET", "/api/channels/N/trend")
async def ten_minutes(index: int, trend: "Trend") -> "Response":
    """1000 * log10(mbar) for each second, oldest first; null where there was no number."""
    return json_list(_seconds(trend, index))


@route("GET", "/api/history")
async def download(trend: "Trend", store: "Store") -> "Response":
    return _csv(trend, None, 1, store["wifi.hostname"] + "-history.csv")


@route("GET", "/api/history/hour")
async def hour(trend: "Trend") -> "Response":
    return _csv(trend, 60, 1)


@route("GET", "/api/history/day")
async def day(trend: "Trend") -> "Response":
    return _csv(trend, 24 * 60, 5 * 60)


@route("GET", "/api/history/all")
async def overview(trend: "Trend") -> "Response":
    return _csv(trend, None, 15 * 60)


def _seconds(trend: "Trend", index: int) -> "Iterator[int | None]":
    for second in range(max(trend.seconds - SECONDS, 0), trend.seconds):
        value = trend.values[second % SECONDS * 2 + index]
        # 1000 * log10(2) / 512 is 9633 / 16384.
        yield None if value == NO_VALUE else value * 9633 + 8192 >> 14


def _csv(trend: "Trend", minutes: "int | None", span_s: int, name: str = "") -> "Response":
    from app.measure.history_csv import lines
    from app.measure.history_reader import History

    return streamed(lines(History(trend).merged(minutes, span_s)), "text/csv", name)
