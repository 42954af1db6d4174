"""Messages on standard error."""

import sys

from rngtest.report._escaping import printable


def complain(message: object) -> None:
    print(f"rngtest: {printable(str(message))}", file=sys.stderr)
