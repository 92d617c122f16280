import csv
import json
import sys
from typing import Annotated

import typer

from vacgauge.client import listing
from vacgauge.client.target import Json, check_choice
from vacgauge.errors import UserError


def command(
    map_name: Annotated[str, typer.Option("--map", help="classic or extended.")] = "extended",
    markdown: Annotated[bool, typer.Option("--markdown", help="Print the manual's page.")] = False,
    as_json: Json = False,
) -> None:
    """Print the register table as CSV, for import into SCADA tools."""
    check_choice("--map", map_name, ("classic", "extended"))
    if markdown and (as_json or map_name == "classic"):
        raise UserError("--markdown prints the extended map's page, and takes no other option")
    rows = list(listing.rows(classic=map_name == "classic"))
    if markdown:
        print("\n".join(listing.markdown()), end="")
    elif as_json:
        print(json.dumps(rows))
    else:
        writer = csv.DictWriter(sys.stdout, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
