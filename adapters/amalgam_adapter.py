"""Connects the `amalgam-lisp` package to lispec, as docs/protocol.md specifies.

usage: lispec check --dialect amalgam --driver protocol -- python amalgam_adapter.py
"""

import contextlib
import copy
import io
import json
import sys

from amalgam import environment, parser, primordials  # type: ignore[import-untyped]

VERSION = 1

Reply = dict[str, str | int]


def fresh_state() -> object:
    # Running a program changes the built-ins, so each state gets its own copies.
    built_ins = {name: copy.copy(f) for name, f in primordials.FUNCTIONS.items()}
    return environment.Environment(built_ins)


def evaluate(source: str, state: object) -> Reply:
    """Prints what the REPL would, and says how the form ended."""
    try:
        if source.strip():
            value = parser.parse(source).evaluate(state)
            # Release 0.2.0 returns some errors, where later versions raise them.
            if type(value).__name__ == "Notification":
                if not value.fatal:
                    return {"ending": "crash", "message": "a loop signal escaped"}
                return {"ending": "error", "message": value.trace[0].message}
            print(value)
    except SystemExit as stop:
        return {"ending": "exit", "status": int(stop.code or 0)}
    except (RecursionError, MemoryError) as limit:
        return {"ending": "exhausted", "message": type(limit).__name__}
    except Exception as error:  # noqa: BLE001 - the language's errors are Python's own
        # The `str` of a `FailureStack` takes the `repr` of forms, and that of `()` raises.
        failures = getattr(error, "failures", None)
        detail = failures[0].message if failures else error
        return {"ending": "error", "message": f"{type(error).__name__}: {detail}"}
    return {"ending": "value"}


def main() -> None:
    state = fresh_state()
    for line in sys.stdin.buffer:
        request = json.loads(line)
        reply: Reply = {"id": request["id"]}
        if request["op"] == "reset":
            state = fresh_state()
            reply["version"] = VERSION
        else:
            with contextlib.redirect_stdout(io.StringIO()) as printed:
                reply |= evaluate(request["input"], state)
            reply["text"] = printed.getvalue()
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
