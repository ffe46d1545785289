"""Lets a page that is open from disk load itself again once it has been written anew.

Such a page may not read files, but it may run a script beside it. That script holds a hash of the
newest page, and the page compares it with its own.
"""

import hashlib

__all__ = ["STAMP", "with_live_reload"]

STAMP = "report-stamp.js"
POLL_MILLISECONDS = 1000

_WATCHER = """<script>
setInterval(() => {{
  const probe = document.createElement("script");
  probe.src = "{stamp}?" + Date.now();
  probe.onerror = () => probe.remove();
  probe.onload = () => {{
    probe.remove();
    if (window.cadlinkStamp !== "{own}") location.reload();
  }};
  document.head.append(probe);
}}, {interval});
</script>
"""


def with_live_reload(page: str) -> tuple[str, str]:
    """The page with its watcher, and the text of the file `STAMP` that goes beside it."""
    own = hashlib.sha256(page.encode(errors="replace")).hexdigest()
    watcher = _WATCHER.format(stamp=STAMP, own=own, interval=POLL_MILLISECONDS)
    head, end, tail = page.rpartition("</body>")
    return head + watcher + end + tail, f'window.cadlinkStamp = "{own}";\n'
