import gzip
import hashlib
import json
import os
import subprocess
import sys
from importlib import metadata

import pytest

from host_tests.update.sources import copy_source
from vacgauge import bundle, image
from vacgauge.errors import UserError
from vacgauge.source import ROOT


def test_another_checkout_with_other_dates_builds_the_same_bytes(tmp_path):
    checkout = copy_source(tmp_path / "elsewhere")
    for path in checkout.rglob("*"):
        os.utime(path, (1e9, 1e9))
    (checkout / "web" / ".editor-swap").write_text("x")
    out = tmp_path / "out.tar"
    command = ["-m", "vacgauge", "build", "--out", out, "--source", checkout, "--version", "7.1"]
    result = subprocess.run([sys.executable, *command], capture_output=True, text=True, check=True)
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
    modules = bundle.modules()
    assert {"microdot.mpy", "app/startup.mpy"} <= modules.keys()
    sources = {name for name in modules if not name.endswith(".mpy")}
    assert sources and all(name.endswith("_viper.py") for name in sources)
    # Version 6, no machine code, and small integers of at most 31 bits.
    assert {modules[name][:4] for name in modules.keys() - sources} == {b"M\x06\x00\x1f"}


def test_web_files_are_gzipped_and_microdot_brings_its_licence():
    members = bundle.unpack(bundle.build())
    page = (ROOT / "web" / "update.html").read_bytes()
    assert gzip.decompress(members["web/update.html.gz"]) == page
    assert b"Miguel Grinberg" in members["microdot-LICENSE.txt"]


def test_the_forms_get_the_schema_of_the_checkout_that_is_built(tmp_path):
    edit = ("firmware/app/settings/schema.py", "Slave ID", "Station")
    members = bundle.unpack(bundle.build(copy_source(tmp_path, edit)))
    entries = json.loads(gzip.decompress(members["web/schema.json.gz"]))
    assert {entry["key"]: entry["label"] for entry in entries}["modbus.id"] == "Station"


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


def test_code_that_micropython_cannot_compile_is_named_with_its_line(tmp_path):
    (copy_source(tmp_path) / "firmware/app/odd.py").write_text("a = 1\nb = [*a, 2]\n")
    with pytest.raises(UserError, match=r"app/odd.py, line 2: SyntaxError"):
        bundle.build(tmp_path)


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
