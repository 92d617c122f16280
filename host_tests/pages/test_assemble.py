"""What the build makes of web/."""

import pytest

from vacgauge.errors import UserError
from vacgauge.pages import assemble

FRAME = {"frame.html": b"<title>{{title}}</title><nav>{{menu}}</nav>{{page}}"}


def test_a_new_page_is_one_file_and_appears_in_every_menu():
    served = assemble(
        {
            **FRAME,
            "leak-test2.html": b"<title>Leaks</title>\n<p>{{menu}}",
            "live.html": b'<title>Live</title>\n<meta name="menu" content="1">',
        }
    )
    assert served["leak-test2.html"] == (
        b'<title>Leaks</title><nav><a href="/">Live</a>'
        b'<a href="/leak-test2" aria-current="page">Leaks</a></nav><p>{{menu}}'
    )
    assert b'<a href="/leak-test2">Leaks</a>' in served["live.html"]
    assert "frame.html" not in served


def test_a_whole_document_is_served_as_it_is():
    page = b"<!doctype html><title>Own</title>"
    assert assemble({**FRAME, "own.html": page}) == {"own.html": page}


def test_modules_are_joined_in_the_order_of_their_imports():
    served = assemble(
        {
            "x/a.js": b'import { b } from "./b.js";\nimport { c } from "../y/c.js";\n  b(c);\n',
            "x/b.js": b"// Why.\nexport const b = `\n  // text\n`;\n",
            "y/c.js": b"// Why.\n\nexport const c = 1;\n",
        }
    )
    assert served == {
        "x.js": b'import { c } from "/y.js";\n// Why.\nexport const b = `\n  // text\n`;\nb(c);\n',
        "y.js": b"export const c = 1;\n",
    }


@pytest.mark.parametrize(
    ("a", "b", "cause"),
    [
        ("const n = 1;", "const n = 2;", "n is already a name"),
        ('import { c } from "./c.js";', "", "c.js, which is missing"),
        ('import * as b from "./b.js";', "", "write each import as"),
        ('import { b } from "./b.js";', 'import { a } from "./a.js";', "import each other"),
    ],
)
def test_modules_that_cannot_be_joined_are_refused(a, b, cause):
    with pytest.raises(UserError, match=cause):
        assemble({"x/a.js": f"{a}\n".encode(), "x/b.js": f"{b}\n".encode()})
