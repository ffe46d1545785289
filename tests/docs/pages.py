"""Runs the snippets of a page of the manual in the working folder, from top to bottom.

- `sh`: each line is a command. One that ends in `# exits N` must give that status.
- `python`: run in one namespace for the page.
- `toml`: a first line `# NAME.toml` writes that file. `# add to NAME.toml` adds to it as a reader
  would, under a table's header if the file has that already. The file is then loaded. Any other
  is loaded if it states a `format`, and else only parsed.
- `text`: a first line `# NAME.csv` writes the rest to that file. Any other is not run.
- `output`: a quotation of what the last command or Python snippet printed; see quotations.py.
"""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
import tomllib
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from pathlib import Path

import cadlink
from tests.cli.running import cadlink_command

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
README = ROOT / "README.md"
PAGES = [README, *sorted(DOCS.glob("*.md"))]

FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.DOTALL | re.MULTILINE)
FILE = re.compile(r"# (add to )?([\w.-]+\.(?:toml|csv))\n")
TABLE = re.compile(r"^(?=\[)", re.MULTILINE)
STATUS = re.compile(r"# exits (\d)")
#: These install the project, test it or remake its manual, which a snippet must not do.
SET_UP = (
    *("pip ", "pytest", "git clone ", "bash .ci/run"),
    *("python -m venv ", "python -m benchmarks", "python -m tests."),
)


@dataclass
class Quotation:
    #: Where its text stands in the page.
    span: tuple[int, int]
    quoted: str
    printed: str


@dataclass
class Reader:
    """Someone who follows one page."""

    namespace: dict = field(default_factory=dict)
    printed: str = ""

    def sh(self, text):
        for line in text.replace("\\\n", " ").replace(" && ", "\n").splitlines():
            words = shlex.split(line, comments=True)
            if not words or line.startswith(SET_UP):
                continue
            status = int(found[1]) if (found := STATUS.search(line)) else 0
            match words:
                case ["cadlink", *arguments, ">", file]:
                    Path(file).write_text(self._cadlink(arguments, status, line), "utf-8")
                case ["cadlink", *arguments]:
                    self._cadlink(arguments, status, line)
                case ["cd", folder]:
                    os.chdir(folder)
                case ["cat" | "ls", *names]:
                    assert all(any(Path().glob(name)) for name in names), line
                case ["python", *arguments]:
                    done = subprocess.run([sys.executable, *arguments], stdout=subprocess.PIPE)
                    assert done.returncode == status, line
                    self.printed = done.stdout.decode()
                case _:
                    raise AssertionError(f"cannot run {line!r}; fence it as text")

    def _cadlink(self, arguments, status, line):
        outcome = cadlink_command(*arguments)
        assert outcome.status == status, f"{line}\n{outcome.out}{outcome.err}"
        self.printed = outcome.err if status == 2 else outcome.out
        return outcome.out

    def python(self, text):
        with redirect_stdout(io.StringIO()) as out:
            exec(compile(text, "<snippet>", "exec"), self.namespace)
        self.printed = out.getvalue()

    def toml(self, text):
        if named := FILE.match(text):
            path, lines = Path(named[2]), text[named.end() :]
            path.write_text(added(path.read_text("utf-8"), lines) if named[1] else lines, "utf-8")
            cadlink.load(path)
        elif "format" in tomllib.loads(text):
            cadlink.loads(text)

    def text(self, text):
        if named := FILE.match(text):
            Path(named[2]).write_text(text[named.end() :], "utf-8")


def added(model, lines):
    """TOML allows a header only once, so lines go under the one that is there."""
    for table in TABLE.split(lines):
        header = re.match(r"\[[^][]+\]", table)
        if header and f"\n{header[0]}\n" in model:
            model = model.replace(f"\n{header[0]}\n", f"\n{table}", 1)
        else:
            model += f"\n{table}"
    return model


def follow(page):
    """Runs the page, and returns each output that it quotes beside what was really printed."""
    if page == README:
        # The README's reader stands in a clone.
        shutil.copytree(ROOT / "examples", "examples")
    reader, quotations = Reader(), []
    for fence in FENCE.finditer(page.read_text("utf-8")):
        language, text = fence[2], textwrap.dedent(fence[3])
        if language == "output":
            quotations.append(Quotation(fence.span(3), text, reader.printed))
        else:
            assert language in ("sh", "python", "toml", "text"), f"unknown kind of fence:\n{text}"
            getattr(reader, language)(text)
    return quotations
