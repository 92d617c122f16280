"""The tasks that run beside measuring and the bus.

Each imports its own code, so that one that cannot even load takes nothing else with it.
"""

if False:  # types only
    from collections.abc import Awaitable, Callable
    from typing import Any

    from app.web.parts import Parts

    Service = tuple[str, Callable[[], Awaitable[None]]]


def wanted(parts: "Parts", hardware: "Any") -> "list[Service]":
    """The name and the function of each. A new one goes here."""
    store, events, system = parts.store, parts.events, parts.system

    def wifi() -> "Awaitable[None]":
        from app.network.radio import switch_on

        radio = parts.wifi = switch_on(store, system)
        return radio.run(events)

    def web() -> "Awaitable[None]":
        from app.web.server import serve

        return serve(parts)

    def pages_answer() -> "Awaitable[bool]":
        from app.web.probe import answers

        return answers(parts)

    def trial() -> "Awaitable[None]":
        from app.update.trial import confirm

        return confirm(parts.meter, events, system, pages_answer)

    return [("wifi", wifi), ("web", web), ("trial", trial)]
