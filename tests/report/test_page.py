import json
import os
import re
import subprocess

import verify
from verify import Report

MARKUP = '<img src="http://127.0.0.1:9/x" onerror="document.title=1"><script>document.title=2</script>'


def test_the_page_fetches_nothing_and_markup_stays_text(tmp_path, require):
    require("chromium")
    claim = f"[[claim]]\nid = '{MARKUP}'\nsource = '{MARKUP}'\nquantity = 'lambda'\nformula = 'm'"
    (tmp_path / "c.toml").write_text(claim)
    full = verify.run(suites=["audit", "table-1"], modes=24)
    Report(verify.audit(tmp_path / "c.toml").checks + full.checks, full.settings).save(tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert (
        page.index("as printed")
        < page.index("Verdicts")
        < page.index("Figures")
        < page.index("eigenverify run --problem")
    )
    assert (page.count("data:image/png"), page.count("corrected, and proved")) == (4, 4)
    assert len(page) < 350_000

    # Without its content policy, which would hide a request, and with no name resolving.
    (tmp_path / "r.html").write_text(
        re.sub('<meta http-equiv="Content-Security-Policy"[^>]*>', "", page), encoding="utf-8"
    )
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --dump-dom --log-net-log=net.json --user-data-dir=profile"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = ["chromium", *flags.split(), "--host-resolver-rules=MAP * ~NOTFOUND", (tmp_path / "r.html").as_uri()]
    dom = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True, timeout=120).stdout
    assert "<title>eigenverify run: thin-film</title>" in dom
    assert "&lt;script&gt;document.title=2" in dom
    assert "<script" not in dom
    assert all(
        url.startswith("data:")
        for tag in re.findall("<[^>]*>", dom)
        for url in re.findall('(?:src|href)="([^"]*)', tag)
    )
    events = [event.get("params", {}) for event in json.loads((tmp_path / "net.json").read_text())["events"]]
    # The browser's own requests have no initiator; a page's have its origin, which for a file is "null".
    assert [event["url"] for event in events if event.get("initiator", "not an origin") != "not an origin"] == []
