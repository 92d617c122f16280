"""Finding, checking and keeping MicroPython, against a site on loopback."""

import pytest

from host_tests.flashing.site import serving
from host_tests.update.runtime_images import ESP32_C3, app_image, full_image
from vacgauge.errors import UserError
from vacgauge.runtime_download import fetch

BUILD = "ESP32_GENERIC-OTA"


def flipped(content, at=-100):
    return content[:at] + bytes([content[at] ^ 1]) + content[at + 1 :]


def test_the_newest_usable_release_of_the_variant_is_fetched_once(site):
    for version in ("1.25.0", "1.28.0", "1.30.0", "1.29.1-preview.7.gabc"):
        site.publish(BUILD, version)
    wanted = site.publish(BUILD, "1.29.0")
    site.publish("ESP32_GENERIC", "1.29.2")
    first, second = fetch(BUILD), fetch(BUILD)
    assert first == second and first.path.read_bytes() == site.files[wanted]
    assert site.requests == ["/download/ESP32_GENERIC/", wanted]

    first.path.write_bytes(flipped(first.content))
    assert fetch(BUILD).path.read_bytes() == site.files[wanted]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (flipped(full_image(build=BUILD)), "damaged or cut short"),
        (flipped(full_image(build=BUILD), 700), "damaged or cut short"),
        (full_image(build=BUILD)[:-1000], "damaged or cut short"),
        (full_image(build=BUILD, version="1.27.0"), "version that it is named for"),
        (full_image(build="ESP32_GENERIC-SPIRAM"), "variant and the version"),
        (full_image(ESP32_C3), "another chip"),
        (app_image(), "app-bin"),
        (b"<html>Please sign in</html>", "not such an image"),
        (bytes(5 << 20), "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_download_is_refused_and_not_kept(site, tmp_path, content, cause):
    site.publish(BUILD, "1.29.0", content)
    with pytest.raises(UserError, match=f"{cause}.*pass it as --runtime"):
        fetch(BUILD)
    assert not list(tmp_path.rglob("*.bin"))


def test_a_site_without_the_release_says_where_to_look(site):
    with pytest.raises(UserError, match=f"HTTP 404.*{BUILD}.*{site.url}/download/ESP32_GENERIC/"):
        fetch(BUILD)
    site.publish(BUILD, "1.20.0")
    with pytest.raises(UserError, match="lists no such release"):
        fetch(BUILD)


def test_neither_a_link_nor_a_redirection_leads_to_another_site(site):
    with serving() as other:
        path = other.publish(BUILD, "1.29.0")
        for link in (other.url, None):
            site.files.clear()
            site.files[site.publish(BUILD, "1.29.0", link=link)] = other.url + path
            with pytest.raises(UserError, match="on another site"):
                fetch(BUILD)
        assert other.requests == []
