import ast
import re

from service.store.permissions import all_commands
from tests.support.api import create, fix, fixes, history, open_socket, post, push, receive, refusal
from tests.support.processes import ROOT, eventually, refused_start

# The service does without these.
OPTIONAL = {"CONFIG", "HELLO", "INFO", "SENTINEL"}


def documented_rule():
    manual = (ROOT / "docs/deployment.md").read_text(encoding="utf-8")
    return re.search(r"ACL SETUSER steadytrack [^`]*", manual)[0].split()


def test_every_command_in_the_source_is_checked_and_documented(start_valkey):
    known = {name.upper() for name in start_valkey().client.command()}
    sent = set()
    for path in (ROOT / "service/store").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        texts = (node.value for node in nodes if isinstance(node, ast.Constant))
        sent |= {text.decode("latin-1") for text in texts if isinstance(text, bytes)} & known
    assert sent - OPTIONAL <= {command.partition("|")[0] for command in all_commands()}
    for path in (ROOT / "service/store/lua").rglob("*.lua"):
        unreadable = re.findall(r"(?<![\w])(?:redis\.p)?call\((?!\s*')[^\n]*", path.read_text())
        assert not unreadable, f"{path.name} must name its commands as literals"
    granted = {word[1:].upper() for word in documented_rule() if word.startswith("+")}
    assert granted - {"INFO", "CONFIG|GET"} == all_commands()


def test_the_documented_user_suffices_and_one_with_less_is_told_what_it_lacks(
    start_valkey, start_server, tmp_path
):
    store = start_valkey()
    url = f"redis://steadytrack:PASSWORD@127.0.0.1:{store.port}"

    def grant(*changes):
        store.client.execute_command(*documented_rule(), *changes)

    grant("-rpush", "-zadd")
    assert "+rpush +zadd on" in refused_start(tmp_path, "--redis-url", url)
    grant("resetchannels")
    assert "+publish" in refused_start(tmp_path, "--redis-url", url)
    grant()
    assert "~other:*" in refused_start(tmp_path, "--redis-url", url, "--key-prefix", "other")
    assert store.client.dbsize() == 0

    server = start_server("--redis-url", url)
    track = create(server, ttl=600)
    with open_socket(server, f"/v1/tracks/{track}/stream") as socket:
        assert push(server, track, fixes([0, 2, 1])) == receive(socket, 3)
    assert '"warning"' not in server.log

    grant("-rpush")
    assert "+rpush" in refusal(server.http.get("/readyz"), 503)
    assert "+rpush" in refusal(post(server, track, fix(3)), 503)
    grant()
    eventually(lambda: post(server, track, fix(3)).status_code == 200)
    assert len(history(server, track)) == 4
