"""Turns web/ into the few files that the controller serves, since each request costs it time.

    NAME.html   a page, which begins with its <title>. It is set into frame.html, and its menu.
    NAME/*.js   modules. They are served as one, NAME.js, without indentation and comment lines.

Anything else is served as it is, an HTML file that begins otherwise included.
"""

import re
from graphlib import CycleError, TopologicalSorter
from pathlib import PurePosixPath

from vacgauge.errors import UserError

_FRAME = "frame.html"
_HOME = "live"
_LAST_IN_MENU = 99

_TITLE = re.compile(r"<title>(.+?)</title>\n?")
_PLACE = re.compile(r'<meta name="menu" content="(\d+)">')
_IMPORT = re.compile(r'^import \{([\w$,\s]+)\} from "\.(?:\./([\w-]+))?/([\w-]+\.js)";\n', re.M)
_DECLARED = re.compile(r"^(?:export )?(?:async )?(?:function|class|const|let) ([\w$]+)", re.M)


def assemble(sources: dict[str, bytes]) -> dict[str, bytes]:
    """From the files of web/, by their path in it, to the files that are served."""
    served = {}
    pages = {}
    folders: dict[str, dict[str, str]] = {}
    for name, content in sources.items():
        path = PurePosixPath(name)
        if len(path.parts) == 2 and path.suffix == ".js":
            folders.setdefault(path.parts[0], {})[path.name] = _text(content)
        elif name == _FRAME:
            continue
        elif path.suffix == ".html" and _FRAME in sources and _TITLE.match(_text(content)):
            pages[path.stem] = _text(content)
        else:
            served[name] = content
    for folder, modules in folders.items():
        served[f"{folder}.js"] = _joined(folder, modules).encode()
    frame = _text(sources.get(_FRAME, b""))
    for name in pages:
        served[f"{name}.html"] = _framed(frame, name, pages).encode()
    return served


def _text(content: bytes) -> str:
    return content.decode().replace("\r\n", "\n")


def _framed(frame: str, name: str, pages: dict[str, str]) -> str:
    links = []
    for other in sorted(pages, key=lambda each: (_place_in_menu(pages[each]), each)):
        address = "/" if other == _HOME else f"/{other}"
        current = ' aria-current="page"' if other == name else ""
        links.append(f'<a href="{address}"{current}>{_title(pages[other])}</a>')
    parts = {
        "title": _title(pages[name]),
        "menu": "".join(links),
        "page": _TITLE.sub("", pages[name], count=1),
    }
    return re.sub(r"\{\{(title|menu|page)\}\}", lambda match: parts[match[1]], frame)


def _title(page: str) -> str:
    return page.removeprefix("<title>").partition("</title>")[0]


def _place_in_menu(page: str) -> int:
    match = _PLACE.search(page)
    return int(match[1]) if match else _LAST_IN_MENU


def _joined(folder: str, modules: dict[str, str]) -> str:
    """One module that holds these, each after those that it imports."""
    needs: dict[str, list[str]] = {name: [] for name in sorted(modules)}
    outside: dict[str, set[str]] = {}
    for name in needs:
        for names, other_folder, file in _IMPORT.findall(modules[name]):
            if other_folder:
                outside.setdefault(other_folder, set()).update(re.findall(r"[\w$]+", names))
            elif file in modules:
                needs[name].append(file)
            else:
                raise UserError(f"web/{folder}/{name} imports {file}, which is missing")
    try:
        order = list(TopologicalSorter(needs).static_order())
    except CycleError as error:
        circle = ", ".join(error.args[1])
        raise UserError(f"modules in web/{folder} import each other: {circle}") from None
    bodies = {name: _IMPORT.sub("", modules[name]) for name in order}
    _check_joinable(folder, bodies, {name for names in outside.values() for name in names})
    imports = [
        f'import {{ {", ".join(sorted(names))} }} from "/{other}.js";\n'
        for other, names in sorted(outside.items())
    ]
    return "".join([*imports, *map(_compact, bodies.values())])


def _compact(module: str) -> str:
    lines = [line.strip() for line in module.split("\n")]
    if any(line.count("`") % 2 for line in lines):
        return module  # inside a text of several lines, white space and // mean something
    return "".join(f"{line}\n" for line in lines if line and not line.startswith("//"))


def _check_joinable(folder: str, bodies: dict[str, str], imported: set[str]) -> None:
    taken = set(imported)
    for name, body in bodies.items():
        if re.search(r"^import\b", body, re.M):
            raise UserError(
                f'web/{folder}/{name}: write each import as import {{ a, b }} from "./file.js"; '
                'or from "../folder/file.js";'
            )
        for declared in _DECLARED.findall(body):
            if declared in taken:
                raise UserError(
                    f"web/{folder}/{name}: {declared} is already a name in that folder, "
                    "whose modules are served as one"
                )
            taken.add(declared)
