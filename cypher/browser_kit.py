"""What Neo4j Browser is given: a style, the query library as favourites, and values for their parameters."""

import hashlib
import json
import re

from .catalog import library
from .loader import FOLDER, statement

STYLE = FOLDER / "oecplan.grass"


def without_comments(text: str) -> str:
    return "\n".join(line for line in text.splitlines() if not line.startswith("//"))


def favourites() -> dict[str, str]:
    """Each query's text by its name. Browser names a favourite after its first comment."""
    return {name: f"// {name}\n{query.text}" for name, query in library().items()}


def setup_script() -> str:
    """JavaScript that gives Browser the style and the favourites, if it runs on Browser's own page."""
    kit = {"style": _style_rules(), "favourites": favourites()}
    version = hashlib.sha256(json.dumps(kit).encode()).hexdigest()[:12]
    function = (FOLDER / "browser" / "setup.js").read_text(encoding="utf-8")
    return f"{function}\nsetUpBrowser({json.dumps(kit | {'version': version})});\n"


def parameters_command() -> str:
    """A command of Browser, in one line and without its colon, that sets every parameter of the favourites."""
    query = " ".join(without_comments(statement("browser/parameters")).split())
    names = ", ".join(re.findall(r" AS (\w+)", query.rpartition("RETURN")[2]))
    return f"param [{{{names}}}] => {{ {query} }}"


def _style_rules() -> dict[str, dict[str, str]]:
    """The style file as Browser holds it: the properties of each selector."""
    blocks = re.findall(r"^(\S+) \{$(.*?)^\}$", STYLE.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return {selector: dict(re.findall(r'([\w-]+): "?(.*?)"?;', body)) for selector, body in blocks}
