"""The build step that turns `@route` into the device's table."""

import re

import pytest

from vacgauge import routes
from vacgauge.errors import UserError
from vacgauge.source import ROOT

FIRMWARE = ROOT / "firmware"
SOURCES = {
    path.relative_to(FIRMWARE).as_posix(): path.read_bytes()
    for path in (FIRMWARE / "app" / "web").rglob("*.py")
}
NEW = "app/web/api/new.py"


def build(decorator, signature="async def read(store)", path=NEW):
    source = f"from app.web.route import route\n\n{decorator}\n{signature}:\n    return {{}}\n"
    return routes.with_table({**SOURCES, path: source.encode()})


def test_a_handler_is_passed_what_it_names_and_keeps_its_line():
    built = build('@route("PUT", "/api/channels/N/a-2")', "async def put(meter, index, fields)")
    table = built["app/web/route_table.py"].decode()
    assert re.search(r"PUT /api/channels/N/a-2 \d+ change 1", table)
    assert "import put as handler\n        return handler(parts.meter, index, fields)" in table
    assert built[NEW].startswith(b"\n\n\nasync def put")


@pytest.mark.parametrize(
    ("decorator", "signature", "words"),
    [
        ('@route("GTE", "/api/new")', "async def read(store)", "the method GTE"),
        ('@route("GET", "/apinew")', "async def read(store)", "the path /apinew"),
        ('@route("GET", "/api/new", "free")', "async def read(store)", "the access free"),
        ('@rout("GET", "/api/new")', "async def read(store)", "write @route"),
        ('@route("GET", PATH)', "async def read(store)", "write @route"),
        ('@route("GET", "/api/config")', "async def read(store)", "config.read already has"),
        ('@route("GET", "/api/new")', "async def read(stoer)", "asks for stoer; there are"),
        ('@route("GET", "/api/new")', "async def read(index)", "index needs a path"),
        ('@route("GET", "/api/new")', "async def read(fields)", "no JSON body"),
        ('@route("GET", "/api/new")', "async def read(store=None)", "only plain parameters"),
        ('@route("GET", "/api/new")', "def read(store)", "must be an async function"),
    ],
)
def test_a_mistake_stops_the_build_with_its_file_and_line(decorator, signature, words):
    with pytest.raises(UserError, match=f"^firmware/{NEW}, line 3: .*{words}"):
        build(decorator, signature)


def test_a_route_outside_the_api_folder_is_not_passed_over():
    with pytest.raises(UserError, match="routes belong in"):
        build('@route("GET", "/api/new")', path="app/network/new.py")


def test_the_manual_names_every_route():
    manual = (ROOT / "docs" / "http-api.md").read_text()
    declared = [f"`{route.method} {route.path}`" for route in routes.declared(SOURCES)]
    assert [route for route in declared if route not in manual] == []
