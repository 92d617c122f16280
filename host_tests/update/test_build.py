import gzip
import hashlib
import json
import os
import subprocess
import sys
from importlib import metadata
from itertools import chain

import pytest

from host_tests.shrink import programs
from host_tests.update.sources import copy_source
from vacgauge import bundle, image
from vacgauge.errors import UserError
from vacgauge.program import archive, imports, mpy, sources
from vacgauge.program.staying import plan_of
from vacgauge.program.syntax import module_name
from vacgauge.shrink import outside
from vacgauge.shrink.copies import definitions
from vacgauge.shrink.program import MOST_NAMES
from vacgauge.source import ROOT


def test_another_checkout_with_other_dates_and_line_ends_builds_the_same_bytes(tmp_path):
    checkout = copy_source(tmp_path / "elsewhere")
    for path in checkout.rglob("*.*"):
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
        os.utime(path, (1e9, 1e9))
    (checkout / "web" / ".editor-swap").write_text("x")
    out = tmp_path / "out.tar"
    command = ["-m", "vacgauge", "build", "--out", out, "--source", checkout, "--version", "7.1"]
    afresh = {**os.environ, "XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONHASHSEED": "1"}
    result = subprocess.run(
        [sys.executable, *command], env=afresh, capture_output=True, text=True, check=True
    )
    assert "version 7.1" in result.stdout
    assert out.read_bytes() == bundle.build(version="7.1")
    assert str(ROOT).encode() not in out.read_bytes()


def test_the_manifest_comes_first_and_lists_every_other_member():
    built = bundle.build()
    (first, text), *rest = bundle.unpack(built).items()
    manifest = json.loads(text)
    assert first == "manifest.json"
    assert (manifest["product"], manifest["mpy"], manifest["size"]) == ("vacgauge", 6, len(built))
    assert manifest["files"] == [
        {"name": name, "size": len(content), "sha256": hashlib.sha256(content).hexdigest()}
        for name, content in rest
    ]


def test_modules_are_portable_bytecode_and_viper_stays_source():
    members = archive.members(bundle.unpack(bundle.build())[bundle.ARCHIVE])
    code = [content for content in members if not content.startswith(b"\x1f\x8b")]
    texts = [content for content in code if not content.startswith(b"M")]
    assert texts and all(b"@micropython.viper" in content for content in texts)
    # Version 6, no machine code, and small integers of at most 31 bits.
    assert {content[:4] for content in code if content not in texts} == {b"M\x06\x00\x1f"}


def test_the_firmwares_names_fit_five_pools():
    built = bundle.unpack(bundle.build())[bundle.ARCHIVE]
    table = mpy.Reader(archive.member(built, archive.ALL_NAMES)[mpy.HEADER_BYTES :])
    count, _ = table.number(), table.number()
    assert 300 < len({table.name() for _ in range(count)} - outside.ON_THE_CHIP) <= MOST_NAMES


def test_all_that_memory_py_lists_exists():
    files = sources.as_written(ROOT)
    trees = imports.linked(files, map(module_name, files))
    plan = plan_of(trees)
    assert set(chain(*plan.always_loaded, *plan.staying_once_loaded)) - set(trees) == set()
    assert set(plan.rarely_called) - {each.full_name for each in definitions(trees)} == set()


def test_a_debug_build_keeps_its_names():
    def has_name(**options):
        return b"show_warnings" in bundle.unpack(bundle.build(**options))[bundle.ARCHIVE]

    assert (has_name(debug=True), has_name()) == (True, False)


def test_web_files_are_gzipped_and_microdot_brings_its_licence():
    built = bundle.build()
    style = (ROOT / "web" / "style.css").read_bytes()
    assert gzip.decompress(bundle.served(built, "style.css")) == style
    assert b"Miguel Grinberg" in bundle.unpack(built)["microdot-LICENSE.txt"]


def test_the_forms_get_the_schema_of_the_checkout_that_is_built(tmp_path):
    checkout = copy_source(tmp_path, ("firmware/app/settings/schema.py", "Slave ID", "Station"))
    entries = json.loads(sources.schema(checkout, sources.as_written(checkout)))
    assert {entry["key"]: entry["label"] for entry in entries}["modbus.id"] == "Station"


def test_declarations_ship_as_literals(tmp_path):
    text = """
from vacuum.units import NAMES
_FACTOR = 3
UNITS = tuple(name.upper() for name in NAMES[:2])
RULES = (lambda value: value * _FACTOR, lambda value, more=_FACTOR: value + more)
__precomputed__ = ("UNITS", "RULES")
"""
    (copy_source(tmp_path) / "firmware/app/table.py").write_text(text)
    shipped = sources.as_shipped(tmp_path, sources.as_written(tmp_path), whole=True)["app/table.py"]
    exec(shipped, values := {})
    assert b"import" not in shipped and "_FACTOR" not in values
    assert (values["UNITS"], [rule(2) for rule in values["RULES"]]) == (("MBAR", "HPA"), [6, 5])


def test_the_version_comes_from_the_checkout_or_else_the_installed_package(tmp_path):
    checkout = copy_source(tmp_path)
    assert bundle.describe(bundle.build(checkout))["version"] == metadata.version("vacgauge")
    (checkout / "pyproject.toml").write_text('[project]\nversion = "3.2.1"\n')
    assert bundle.describe(bundle.build(checkout))["version"] == "3.2.1"


@pytest.mark.parametrize("version", ["", "a b", '1"', "<b>", "1" * 33, "1\n"])
def test_an_odd_version_is_refused(version):
    with pytest.raises(UserError, match="1 to 32 letters"):
        bundle.build(version=version)


def test_a_folder_that_is_no_checkout_is_refused(tmp_path):
    with pytest.raises(UserError, match="not a checkout"):
        bundle.build(tmp_path)


def test_code_that_micropython_cannot_compile_is_named_with_its_line():
    with pytest.raises(UserError, match=r"app.startup, line 4: SyntaxError"):
        programs.built('"""Odd."""\n\na = 1\nresult = [*a, 2]\n')


def test_the_stated_flash_size_is_what_a_slot_takes_and_two_leave_room(tmp_path):
    built = bundle.build()
    image.create(tmp_path / "flash.img", built)
    with image.mounted(tmp_path / "flash.img") as files:
        one = files.used_block_count
        image.install(files, "/slot_b", built)
        both = files.used_block_count
    assert 0 <= bundle.describe(built)["flash_size"] // 4096 - (both - one) <= 1
    assert both * 4096 < 0.8 * image.OTA_SIZE


def test_a_refused_setting_leaves_an_image_as_it_was(tmp_path):
    path = tmp_path / "flash.img"
    image.create(path, bundle.build())
    image.apply_settings(path, {"modbus.id": 9}, "secret")
    before = path.read_bytes()
    with pytest.raises(UserError, match="ch1"):
        image.apply_settings(path, {"modbus.id": 10, "ch1.gauge": "custom"})
    assert path.read_bytes() == before
    assert image.read_settings(path)["modbus.id"] == 9


def test_a_file_that_is_no_image_is_never_formatted(tmp_path):
    path = tmp_path / "flash.img"
    path.write_bytes(b"notes\n" * 9000)
    with pytest.raises(UserError, match="not a littlefs image"):
        image.apply_settings(path, {"modbus.id": 9})
    assert path.read_bytes() == b"notes\n" * 9000
