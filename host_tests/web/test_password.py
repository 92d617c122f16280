import pytest

from host_tests.support.board import PASSWORD
from host_tests.web.support import client, let_pass, refusal
from vacgauge.errors import UserError
from vacgauge.http import Device, Refused, Unreachable

CHANGES = [
    "PATCH /api/config",
    "PUT /api/password",
    "POST /api/restart",
    "POST /api/factory-reset",
    "PUT /api/backup",
    "POST /api/channels/1/calibration",
    "PUT /api/channels/1/table",
    "POST /api/channels/2/table/preview",
    "POST /api/outputs/test",
    "PUT /api/wifi",
    "POST /api/update",
    "POST /api/update/check",
    "POST /api/update/rollback",
]


def sign_in(http, password=PASSWORD):
    return http.post("/api/session", json={"password": password})


def can_change(http, **options):
    return http.patch("/api/config", json={}, **options).status_code == 200


@pytest.mark.parametrize("route", CHANGES)
def test_every_change_needs_the_password_and_our_own_origin(board, route):
    http = client(board)
    anonymous = http.request(*route.split(), json={}, auth=None)
    assert "password" in refusal(anonymous, 401)
    assert anonymous.headers["WWW-Authenticate"].startswith("Basic")
    for origin in ("http://other.example", "null", "http://127.0.0.1:1"):
        foreign = http.request(*route.split(), json={}, headers={"Origin": origin})
        assert "another site" in refusal(foreign, 403)


def test_a_browser_gets_no_challenge_and_needs_no_fetch_metadata(board):
    http = client(board, auth=None)
    http.headers["Origin"] = board.url
    assert "WWW-Authenticate" not in http.patch("/api/config", json={}).headers
    assert "HttpOnly; SameSite=Strict" in sign_in(http).headers["Set-Cookie"]
    assert can_change(http)


def test_a_cookie_is_worthless_after_signing_out(board):
    http = client(board, auth=None)
    sign_in(http)
    assert http.get("/api/session").json()["signed_in"]
    http.delete("/api/session")
    assert http.cookies
    assert not can_change(http)


def test_a_session_ends_an_hour_after_its_last_change_however_much_a_page_reads(board):
    http = client(board, auth=None)
    sign_in(http)
    let_pass(board, 2000)
    assert can_change(http)
    let_pass(board, 2000)
    for path in ("/api/status", "/api/session"):
        assert http.get(path).json()["signed_in"]
    let_pass(board, 1601)
    assert not http.get("/api/status").json()["signed_in"]
    assert not can_change(http)


def test_only_admin_with_well_formed_basic_gets_in(board):
    http = client(board, source="127.0.0.3")
    assert not can_change(http, auth=("root", PASSWORD))
    for header in ("Basic !!!", "Basic /w==", "Basic", "Digest x"):
        refusal(http.post("/api/restart", auth=None, headers={"Authorization": header}), 401)
    assert can_change(http)


def test_guessing_is_throttled_without_locking_out_other_users(board):
    guesser = client(board, auth=None, source="127.0.0.2")
    statuses = [sign_in(guesser, f"guess {n}").status_code for n in range(12)]
    assert statuses[:5] == [401] * 5
    assert statuses.count(429) >= 5
    for _ in range(4):  # each further miss doubles the wait
        let_pass(board, 61)
        assert sign_in(guesser, "again").status_code == 401
    assert "wait" in refusal(sign_in(guesser), 429)
    assert can_change(client(board))
    let_pass(board, 61)
    assert sign_in(guesser).status_code == 200


def test_a_new_password_arrives_byte_for_byte_and_ends_other_sessions(make_board):
    board = make_board()
    new = ' <b>"a:b"</b> \\ Büro 😀 '
    changer, other = client(board, auth=None), client(board, auth=None)
    sign_in(changer)
    sign_in(other)
    for bad in ("", "x" * 65, 5, None):
        assert "password" in refusal(changer.put("/api/password", json={"password": bad}), 400)
    assert changer.put("/api/password", json={"password": new}).status_code == 200
    assert can_change(changer)
    assert not can_change(other)
    assert not can_change(client(board))
    assert can_change(client(board, auth=("admin", new)))
    assert "Büro".encode() not in board.flash.read_bytes()


def test_the_first_visitor_sets_the_password_but_only_soon_after_power_on(make_board):
    board = make_board(password=None)
    http = client(board, auth=None)

    def set_first(password):
        return http.post("/api/first-password", json={"password": password})

    assert "no password is set" in refusal(http.patch("/api/config", json={}), 401)
    assert "no password is set" in refusal(sign_in(http, "a guess"), 401)
    assert not can_change(http, auth=("admin", ""))
    let_pass(board, 601)
    assert "ten minutes" in refusal(set_first("too late"), 403)
    board.control("power-cycle")
    assert set_first("in time").status_code == 200
    assert can_change(http)
    assert "already set" in refusal(set_first("second visitor"), 409)


def test_the_host_client_passes_on_the_devices_words_and_reports_progress(board):
    with pytest.raises(Refused, match="wrong password"):
        Device(board.url, "wrong").send("PATCH", "/api/config")
    steps = []
    with pytest.raises(Refused, match="32 kB"):
        Device(board.url.removeprefix("http://"), PASSWORD).upload(
            "PUT", "/api/channels/1/table", bytes(50_000), lambda *step: steps.append(step)
        )
    assert steps[-1] == (50_000, 50_000)
    with pytest.raises(Unreachable, match="No answer"):
        # The board holds its Modbus TCP port, but does not listen there.
        Device(f"127.0.0.1:{board.state()['ports']['502']}").get("/api/status")
    with pytest.raises(UserError, match="not an address"):
        Device("ftp://127.0.0.1")
