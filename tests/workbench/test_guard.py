"""Who is let in, over real sockets on loopback."""

import stat
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from tests.service.harness import EXAMPLES, turnback_process, wait_for
from tests.support.workbench import workbench
from turnback_service.workbench.work.uploads import MAX_UPLOAD_BYTES, plain_name

SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "dHVybmJhY2sgdGVzdGluZw==",
}


@pytest.fixture(scope="module")
def bench(compiled, tmp_path_factory):
    with workbench(tmp_path_factory.mktemp("guard"), EXAMPLES / "tiny.json") as running:
        yield running


@pytest.fixture(scope="module")
def cookie(bench):
    return {
        "Cookie": ask(bench, bench.link.removeprefix(bench.origin))
        .headers["Set-Cookie"]
        .split(";")[0]
    }


def ask(bench, path, headers=(), method="GET"):
    with closing(HTTPConnection(urlsplit(bench.link).netloc)) as connection:
        connection.request(method, path, headers=dict(headers))
        return connection.getresponse()


def test_the_link_trades_its_token_for_a_cookie_that_scripts_cannot_read(bench):
    assert bench.link.startswith("http://127.0.0.1:")
    response = ask(bench, bench.link.removeprefix(bench.origin))
    assert (response.status, response.headers["Location"]) == (303, "/")
    assert {"HttpOnly", "SameSite=strict"} <= set(response.headers["Set-Cookie"].split("; "))


def test_the_browser_is_opened_with_a_token_that_works_once(compiled, tmp_path):
    browser, opened = tmp_path / "browser", tmp_path / "opened"
    browser.write_text(f'#!/bin/sh\necho "$1" > {opened}\n')
    browser.chmod(0o700)
    with workbench(tmp_path, browser=browser) as bench:
        link = wait_for(lambda: opened.exists() and opened.read_text().strip())
        assert link != bench.link
        assert [ask(bench, link.removeprefix(bench.origin)).status for _ in "12"] == [303, 403]


@pytest.mark.parametrize("path", ["/railway", "/railway?token=wrong", "/static/workbench.css"])
def test_nothing_is_served_without_the_token(bench, cookie, path):
    assert ask(bench, path).status == 403
    assert ask(bench, path, {"Cookie": cookie["Cookie"][:-1]}).status == 403
    response = ask(bench, path, cookie)
    assert response.status == 200
    assert "default-src 'self'" in response.headers["Content-Security-Policy"]


@pytest.mark.parametrize(
    "foreign",
    [
        {"Host": "planner.example"},
        {"Origin": "http://planner.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
@pytest.mark.parametrize(("path", "headers"), [("/railway", {}), (SOCKET, UPGRADE)])
def test_another_host_or_origin_is_refused_even_with_the_cookie(
    bench, cookie, foreign, path, headers
):
    assert ask(bench, path, headers | cookie | foreign).status == 403


def test_a_websocket_needs_the_cookie(bench, cookie):
    own = UPGRADE | {"Origin": bench.origin}
    assert ask(bench, SOCKET, own).status == 403
    assert ask(bench, SOCKET, own | cookie).status == 101


def test_an_upload_is_refused_by_its_stated_length(bench, cookie):
    path, length = "/_nicegui/client/any/upload/1", str(2 * MAX_UPLOAD_BYTES)
    assert ask(bench, path, cookie | {"Content-Length": length}, "POST").status == 413
    assert ask(bench, path, cookie | {"Transfer-Encoding": "chunked"}, "POST").status == 411


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("../../od.csv", "od.csv"),
        ("C:\\data\\Zürich 1.xlsx", "Zürich 1.xlsx"),
        ("--set", "set"),
        ("..", "file"),
    ],
)
def test_an_upload_keeps_only_a_plain_name(given, kept):
    assert plain_name(given) == kept


def test_stored_work_is_its_owners_alone(bench):
    folder = bench.log.parent / "work"
    stored = [folder, folder / "projects", *(folder / "projects").rglob("*")]
    assert len(stored) > 3
    assert [each for each in stored if stat.S_IMODE(each.stat().st_mode) & 0o077] == []


def test_a_folder_or_a_port_serves_one_workbench(bench, tmp_path):
    for folder, listen, complaint in (
        (bench.log.parent / "work", "127.0.0.1:0", "is in use by another workbench"),
        (tmp_path, urlsplit(bench.link).netloc, "choose another --listen"),
    ):
        done = turnback_process("workbench", "--no-browser", "--folder", folder, "--listen", listen)
        assert done.returncode
        assert complaint in done.stderr
        assert "Traceback" not in done.stderr
