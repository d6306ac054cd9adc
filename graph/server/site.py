"""The copy of Neo4j Browser that the local server shows. Its page runs our set-up script first."""

import hashlib
import io
import zipfile
from pathlib import Path

from ...core.disk import replace_file
from ...cypher.browser_kit import setup_script

_PAGE = "browser/index.html"


def with_setup(browser_folder: Path) -> Path | None:
    """A folder beside that of Browser's jar, which holds the copy. None if it cannot be written."""
    script = setup_script()
    # In the names, so that a server of another release keeps its own copy, and no web browser reuses an old script.
    digest = hashlib.sha256(script.encode()).hexdigest()[:12]
    folder = browser_folder.with_name(f"{browser_folder.name}-{digest}")
    (jar,) = browser_folder.glob("*.jar")
    if not zipfile.is_zipfile(folder / jar.name):
        try:
            replace_file(folder / jar.name, _copy(jar, f"oecplan-{digest}.js", script))
        except OSError:
            return None
    return folder


def _copy(jar: Path, script_name: str, script: str) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(jar) as original, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name in original.namelist():
            content = original.read(name)
            if name == _PAGE:
                content = content.replace(b"<script ", f'<script src="{script_name}"></script><script '.encode(), 1)
            copy.writestr(name, content)
        copy.writestr(f"browser/{script_name}", script)
    return buffer.getvalue()
